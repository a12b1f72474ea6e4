"""The bundle's `poblrm-gui`."""

import sys

from poblrm_gui.main import main

sys.exit(main())
