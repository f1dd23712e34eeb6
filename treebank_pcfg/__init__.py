"""Learn probabilistic grammars from treebanks, parse with CKY and score with PARSEVAL.

The names in ``__all__`` are the public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from treebank_pcfg.version import __version__

if TYPE_CHECKING:
    from treebank_pcfg.api import evaluate, train
    from treebank_pcfg.chart.semirings import Semiring
    from treebank_pcfg.errors import InputError, NoParseError
    from treebank_pcfg.models.files import load
    from treebank_pcfg.models.forest import Forest
    from treebank_pcfg.models.model import Model
    from treebank_pcfg.reader import Treebank
    from treebank_pcfg.reports.evaluation import Report

__all__ = [
    "Forest",
    "InputError",
    "Model",
    "NoParseError",
    "Report",
    "Semiring",
    "Treebank",
    "__version__",
    "evaluate",
    "load",
    "train",
]

_HOMES = {
    "Forest": "models.forest",
    "InputError": "errors",
    "Model": "models.model",
    "NoParseError": "errors",
    "Report": "reports.evaluation",
    "Semiring": "chart.semirings",
    "Treebank": "reader",
    "load": "models.files",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
