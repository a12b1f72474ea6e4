"""Runs the `poblrm-gui` command as `python -m poblrm_gui`."""

import sys

from poblrm_gui.main import main

sys.exit(main())
