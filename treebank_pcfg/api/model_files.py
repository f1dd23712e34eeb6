"""The versioned contents of a model file. docs/model-format.md describes them."""

from __future__ import annotations

from treebank_pcfg.api.provenance import Provenance
from treebank_pcfg.classifier.model import Classifier
from treebank_pcfg.decoding.parser import Parser
from treebank_pcfg.errors import InputError
from treebank_pcfg.files import PathLike
from treebank_pcfg.grammar import records
from treebank_pcfg.grammar.records import Record
from treebank_pcfg.kinds.table import KINDS, parser_class
from treebank_pcfg.storage.archive import read_archive

FORMAT = "treebank-pcfg"
VERSION = 2


def model_record(parser: Parser, provenance: Provenance | None) -> Record:
    header: Record = {"format": FORMAT, "version": VERSION, "kind": parser.kind}
    header["classifier"] = parser.classifier and parser.classifier.to_record()
    return {**header, "training": provenance and provenance.to_record(), "parser": parser.to_record()}


def read_model(path: PathLike, most_bytes: int) -> tuple[Parser, Provenance | None]:
    """Return a file's parser, checked through and through, and how it was trained."""
    try:
        return from_record(read_archive(path, most_bytes))
    except InputError as error:
        raise InputError(error.cause, path) from None
    except MemoryError:
        raise InputError("there is not enough memory to open this model", path) from None


def from_record(record: Record) -> tuple[Parser, Provenance | None]:
    records.require(record.get("format") == FORMAT, "it does not say what it is")
    version, kind = records.field(record, "version", int), records.field(record, "kind", str)
    records.require(version > 0, "its format version is not positive")
    if version > VERSION or kind not in KINDS:
        what = f"format version {version}" if version > VERSION else f"the kind {kind!r:.40}"
        raise InputError(f"the model has {what}, which is newer than this release; upgrade treebank-pcfg")
    training = record.get("training")
    provenance = None if training is None else Provenance.from_record(training)
    parser = parser_class(kind).from_record(records.field(record, "parser", dict))
    if record.get("classifier") is not None:
        parser.use(Classifier.from_record(records.field(record, "classifier", dict)))
    return parser, provenance
