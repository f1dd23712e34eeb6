"""How a model was trained."""

from __future__ import annotations

from dataclasses import dataclass, field

from treebank_pcfg.config.checking import SettingError, checked, plain
from treebank_pcfg.errors import InputError
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.kinds.table import Config
from treebank_pcfg.reader.prose.splitting import Splitting


@dataclass(frozen=True)
class Provenance:
    """The whole config, the seed, the number and hash of the normalised trees, and the release.

    ``splitting`` says how those trees split words. A model saved without it splits none.
    """

    config: Config
    seed: int
    trees: int
    corpus_sha256: str
    release: str
    splitting: Splitting = field(default_factory=Splitting)
    model_labelled_trees: int = 0

    def to_record(self) -> Record:
        return dict(plain(self))

    @classmethod
    def from_record(cls, record: object) -> Provenance:
        try:
            provenance: Provenance = checked(cls, record, ("training",))
        except SettingError as error:
            raise InputError(f"the model is damaged, or from a later release: {error}") from None
        return provenance
