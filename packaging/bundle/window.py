"""The script that PyInstaller turns into the installed window, `poblrm-gui`."""

import sys

from poblrm_gui.main import main

sys.exit(main())
