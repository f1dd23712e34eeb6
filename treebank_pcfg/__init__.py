"""Learn probabilistic grammars from treebanks, parse with CKY and score with PARSEVAL."""

from treebank_pcfg.errors import InputError
from treebank_pcfg.version import __version__

__all__ = ["InputError", "__version__"]
