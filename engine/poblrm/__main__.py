"""`python -m poblrm` is the `poblrm` command."""

import sys

from poblrm.cli.main import main

sys.exit(main())
