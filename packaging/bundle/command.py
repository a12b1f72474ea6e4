"""The bundle's `poblrm`."""

import sys

from poblrm.cli.main import main

sys.exit(main())
