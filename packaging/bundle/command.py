"""The script that PyInstaller turns into the installed command, `poblrm`."""

import sys

from poblrm.cli.main import main

sys.exit(main())
