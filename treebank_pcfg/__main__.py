"""Run the command line as ``python -m treebank_pcfg``."""

import sys

from treebank_pcfg.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
