"""The options of every command that uses a model."""

from __future__ import annotations

import argparse
import gc
from typing import TYPE_CHECKING

import treebank_pcfg as tp
from treebank_pcfg.support.errors import InputError
from treebank_pcfg.trees.tree import collector_paused

if TYPE_CHECKING:
    from treebank_pcfg.api.model import Model
    from treebank_pcfg.models.config import Config

_LOAD_OPTIONS = ("normalise", "max_model_mb", "encoder", "precision", "device")
MODEL_HELP = (
    "the ready model 'english' or 'english-neural', a model file that 'train' wrote, a written "
    "grammar, or a table of rules"
)
GRAMMAR_HELP = (
    "a written grammar, a table of rules, a model file that 'train' wrote, or the ready model 'english'"
)
_EXACT_HELP = (
    "turn off pruning, by which the parser skips unlikely phrases to save time. This can be very slow"
)
_CORES = "using many cores"


def positive(text: str) -> int:
    """Read an argument that must be a whole number above zero."""
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"should be a whole number from 1 up, not {text!r}")
    return int(text)


def add_model_options(parser: argparse.ArgumentParser, neural: bool = True, max_tokens: bool = True) -> None:
    """Add the options that ``open_model`` reads, but only those that the command has a use for.

    ``neural`` is for a command that runs a neural model's encoder, and ``max_tokens`` for one that handles
    sentences.
    """
    group = parser.add_argument_group("loading a model")
    group.add_argument(
        "--normalise",
        "--normalize",
        action="store_true",
        help="for a written grammar or a table of rules: divide the weights of each symbol's rules by their "
        "total, so that they sum to 1",
    )
    if max_tokens:
        group.add_argument(
            "--max-tokens",
            type=positive,
            metavar="N",
            help="the most tokens in a sentence that is parsed whole. A trained model parses a longer "
            "sentence in pieces. A written grammar declines it, and so do 'score' and 'surprisal' "
            "(default: 600, or 2000 for a neural model)",
        )
    group.add_argument(
        "--max-model-mb",
        type=positive,
        metavar="N",
        help="refuse a model file that unpacks to more than N megabytes (default: 2048)",
    )
    if neural:
        add_neural_options(parser)


def add_neural_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that say which encoder a neural model runs, how, and where."""
    group = parser.add_argument_group("running a neural model")
    group.add_argument(
        "--encoder",
        metavar="FOLDER",
        help="the folder that holds the pretrained network on which the model is built, or 'hf:OWNER/NAME' "
        "to download that network from the Hugging Face hub. See docs/neural.md#the-encoder (default: "
        "the encoder that the model names)",
    )
    group.add_argument(
        "--precision",
        choices=("auto", "int8", "bfloat16", "float32"),
        help="the kind of number that the encoder computes with. 'float32' is the most exact, 'bfloat16' "
        "and 'int8' are faster on processors that support them, and 'auto' chooses for your processor "
        "(default: the model's setting, which is usually auto)",
    )
    group.add_argument(
        "--device",
        metavar="NAME",
        help="where the model runs, such as 'cpu', 'cuda', 'cuda:1' or 'mps' (default: a GPU if PyTorch "
        "finds one, and otherwise the CPU)",
    )


def add_parsing_options(
    parser: argparse.ArgumentParser, neural: bool = True, exact_help: str = _EXACT_HELP
) -> None:
    """Add ``--exact``, the choice of workers, and the options that ``open_model`` reads."""
    parser.add_argument("--exact", action="store_true", help=exact_help)
    add_spreading_options(parser)
    add_model_options(parser, neural)


def add_training_options(parser: argparse.ArgumentParser) -> None:
    """Add the treebank, the config and the seed."""
    from treebank_pcfg.models.presets import DEFAULT_PRESET, presets

    parser.add_argument(
        "treebank", nargs="+", metavar="TREEBANK", help="files or folders of bracketed trees to learn from"
    )
    names = ", ".join(f"'{name}'" for name in presets())
    group = parser.add_argument_group("choosing what to train")
    group.add_argument(
        "--config",
        metavar="PRESET|FILE",
        help=f"the kind of model and its settings, as a TOML file or the name of a preset: {names}. See "
        f"docs/configs.md (default: {DEFAULT_PRESET})",
    )
    group.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting of the config, as in '--set transform.vertical=3'. This option may be "
        "repeated",
    )
    group.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="the seed for random choices in training. The same seed gives the same model (default: 0)",
    )


def chosen_config(args: argparse.Namespace) -> Config:
    """Return the config that ``--config`` names, as ``--set`` has changed it."""
    from treebank_pcfg.models.presets import DEFAULT_PRESET, load_config, read_setting, with_settings

    config = load_config(DEFAULT_PRESET if args.config is None else args.config)
    try:
        return with_settings(config, dict(map(read_setting, args.set)))
    except InputError as error:
        raise InputError(f"--set: {error}") from None


def add_jobs_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--jobs`` alone, for a command that works on this machine only."""
    _add_jobs(parser.add_argument_group(_CORES))


def _add_jobs(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--jobs", type=positive, metavar="N", help="how many processor cores to use (default: all)"
    )


def add_spreading_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--jobs`` and ``--scheduler``, which every batch call of the API takes."""
    group = parser.add_argument_group(_CORES).add_mutually_exclusive_group()
    _add_jobs(group)
    group.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="send the work to the Dask cluster whose scheduler has this address, in place of using --jobs. "
        "See docs/many-cores.md#many-machines",
    )


def add_grammar_arguments(parser: argparse.ArgumentParser, max_tokens: bool = False) -> None:
    """Add the model of a command that reads nothing else, and uses only its rules."""
    parser.add_argument("model", metavar="MODEL", help=GRAMMAR_HELP)
    parser.add_argument(
        "--encoding", metavar="NAME", help="the character encoding of a written grammar (default: UTF-8)"
    )
    add_model_options(parser, neural=False, max_tokens=max_tokens)


def open_model(args: argparse.Namespace, encoding: str | None = None, name: str | None = None) -> Model:
    """Load the model with this ``name``, or else ``args.model``. ``encoding`` is that of a grammar's text."""
    given = {key: value for key in _LOAD_OPTIONS if (value := getattr(args, key, None))}
    with collector_paused():  # what is loaded now stays to the end, so it is never searched for garbage
        model = tp.load(name or args.model, encoding=encoding, **given)
        gc.freeze()
    model.max_tokens = getattr(args, "max_tokens", None) or model.max_tokens
    return model
