"""The functions that notebooks and scripts call."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from treebank_pcfg.config.loading import DEFAULT_PRESET, ConfigSource, load_config
from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike
from treebank_pcfg.reader import Treebank

if TYPE_CHECKING:
    from treebank_pcfg.models.model import Model
    from treebank_pcfg.reports.evaluation import Report


def train(
    treebank: Any,
    config: ConfigSource = DEFAULT_PRESET,
    *,
    dev: Any = None,
    seed: int = 0,
    jobs: int | None = None,
    checkpoint: PathLike | None = None,
) -> Model:
    """Learn a grammar from a treebank.

    ``treebank`` and ``dev`` are each a path or several, an iterable of ``nltk.Tree``, an NLTK corpus
    reader, or a ``Treebank`` (which takes an encoding and a dialect). ``config`` is a preset's name, a
    TOML file or a dict of the same shape. A long run resumes from the folder ``checkpoint``.
    """
    from treebank_pcfg.models.training import train_model

    return train_model(
        _treebank(treebank),
        load_config(config),
        dev=None if dev is None else _treebank(dev),
        seed=seed,
        jobs=jobs,
        checkpoint=None if checkpoint is None else Path(checkpoint),
    )


def evaluate(
    gold: Any,
    predicted: Any = None,
    *,
    model: Model | None = None,
    max_length: int | None = None,
    params: PathLike | None = None,
) -> Report:
    """Score ``predicted`` trees, or else a ``model``'s parses, against ``gold`` trees with PARSEVAL.

    Trees are given as for ``train``. ``max_length`` leaves out longer sentences, and ``params`` is an
    EVALB parameter file to use in place of the Collins conventions.
    """
    from treebank_pcfg.reports import evaluation

    if (predicted is None) == (model is None):
        raise InputError("give either predicted trees or a model")
    return evaluation.evaluate(
        _treebank(gold),
        _treebank(predicted, allow_missing=True) if model is None else model.parse_all,
        max_length=max_length,
        params=params,
        knows=None if model is None else model.knows,
    )


def _treebank(source: Any, allow_missing: bool = False) -> Treebank:
    return source if isinstance(source, Treebank) else Treebank(source, allow_missing=allow_missing)
