"""A pretrained encoder from the Hugging Face hub or a folder. None of its publisher's code is run."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import huggingface_hub
import torch
import transformers
from torch import nn

from treebank_pcfg.errors import InputError, log
from treebank_pcfg.kinds.neural.pieces import Splitter

MOST_WINDOW = 512
_FILES = (
    *("config.json", "model.safetensors", "model.safetensors.index.json", "model-*.safetensors"),
    *("tokenizer.json", "tokenizer_config.json", "special_tokens_map.json", "added_tokens.json"),
    *("vocab.txt", "vocab.json", "merges.txt", "spm.model", "sentencepiece.bpe.model"),
)


@dataclass(frozen=True)
class Encoder:
    model: Any  # a Transformers model, frozen
    layers: nn.ModuleList
    splitter: Splitter
    digest: str


def load_encoder(source: str, layers: int) -> Encoder:
    """Return the lowest ``layers`` of the encoder that has this name on the hub, or is in this folder."""
    folder = _find(source)
    options: dict[str, Any] = {"local_files_only": True, "trust_remote_code": False}
    try:
        with _quiet():
            model, report = transformers.AutoModel.from_pretrained(
                folder,
                attn_implementation="eager",
                use_safetensors=True,
                dtype=torch.float32,
                output_loading_info=True,
                **options,
            )
            tokeniser = transformers.AutoTokenizer.from_pretrained(folder, **options)
    except Exception as error:  # Transformers and its readers have no common class of error
        raise InputError(f"cannot be loaded as an encoder: {_first_line(error)}", source) from error
    if missing := sorted(key for key in report["missing_keys"] if not key.startswith("pooler.")):
        raise InputError(f"the encoder lacks some of its weights, such as {missing[0]}", source)
    depth = getattr(model.config, "num_hidden_layers", None)
    stacks = [each for each in model.modules() if isinstance(each, nn.ModuleList) and len(each) == depth]
    markers = (tokeniser.cls_token_id, tokeniser.sep_token_id, tokeniser.pad_token_id)
    if not stacks or None in markers or model.config.is_encoder_decoder:
        raise InputError(f"is a {model.config.model_type} model, not an encoder like BERT or RoBERTa", source)
    del stacks[0][layers:]
    model.pooler = None
    model.requires_grad_(False).eval()
    # RoBERTa and its relatives number their positions from 2.
    window = min(MOST_WINDOW, getattr(model.config, "max_position_embeddings", MOST_WINDOW) - 2)
    return Encoder(model, stacks[0], Splitter(tokeniser, window), _digest(model))


def _find(source: str) -> Path:
    """Return the encoder's folder. The hub is asked only if its cache lacks the files."""
    if (folder := Path(source).expanduser()).is_dir():
        if not _has_weights(folder):
            raise InputError("holds no model.safetensors, the only form of weights that is read", source)
        return folder
    if source.startswith(("/", ".", "~")) or source.count("/") > 1:
        raise InputError("no such folder; name the encoder's folder with --encoder", source)
    with suppress(OSError, ValueError):
        folder = Path(
            huggingface_hub.snapshot_download(source, allow_patterns=list(_FILES), local_files_only=True)
        )
        if _has_weights(folder):
            return folder
    try:
        files = huggingface_hub.snapshot_download(source, allow_patterns=list(_FILES), dry_run=True)
        size = sum(file.file_size or 0 for file in files if file.will_download)
        log.warning("Downloading the encoder %s (%d MB) from the Hugging Face hub, once.", source, size / 1e6)
        fetched = huggingface_hub.snapshot_download(source, allow_patterns=list(_FILES))
    except Exception as error:
        cause = f"is no folder, and cannot be fetched from the Hugging Face hub ({_first_line(error)})"
        raise InputError(f"{cause}; with no network, name a copy of it with --encoder", source) from error
    return _find(fetched)


def _has_weights(folder: Path) -> bool:
    return any(folder.glob("model*.safetensors"))


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


def _digest(model: nn.Module) -> str:
    """Return a SHA-256 of the weights in use, which does not depend on their names, order or files."""
    parts = sorted(hashlib.sha256(each.contiguous().numpy().data).digest() for each in model.parameters())
    return hashlib.sha256(b"".join(parts)).hexdigest()


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence Transformers, which reports the pretraining head that is left behind as if it were a fault."""
    logging: Any = transformers.logging
    verbosity, bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if bars:
            logging.enable_progress_bar()
