"""Open whatever a user names as a model."""

from __future__ import annotations

from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike
from treebank_pcfg.models.archive import MAGIC
from treebank_pcfg.models.model import Model
from treebank_pcfg.models.storage import read_model

MAX_MODEL_MB = 2048


def load(path: PathLike, *, max_model_mb: float = MAX_MODEL_MB) -> Model:
    """Open a saved model. Nothing in the file is run as code."""
    try:
        with open(path, "rb") as stream:
            start = stream.read(len(MAGIC))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if start != MAGIC:
        raise InputError("is not a model", path)
    return Model(*read_model(path, int(max_model_mb * 2**20)))
