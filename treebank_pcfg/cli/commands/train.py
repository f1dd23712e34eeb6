"""Learn a grammar from a treebank and write it to one model file."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

from treebank_pcfg.cli.model_options import add_jobs_option, add_training_options
from treebank_pcfg.cli.treebank_options import add_treebank_options, open_treebank
from treebank_pcfg.errors import InputError, log
from treebank_pcfg.files import check_output
from treebank_pcfg.kinds.presets import load_config
from treebank_pcfg.kinds.table import Config
from treebank_pcfg.reader import Treebank, looks_like_treebank


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_training_options(parser)
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the model file to write")
    parser.add_argument(
        "--dev", metavar="TREEBANK", help="held-out trees, to tune on and to calibrate confidence"
    )
    parser.add_argument(
        "--full", action="store_true", help="also learn function tags, empty elements and their indices"
    )
    group = parser.add_argument_group("self-training")
    group.add_argument(
        "--teacher", metavar="MODEL", help="label the text with this model, and train on that too"
    )
    group.add_argument(
        "--text", nargs="+", default=[], metavar="PATH", help="files or folders of running text"
    )
    add_jobs_option(parser)
    add_treebank_options(parser)


def run(args: argparse.Namespace) -> None:
    config = load_config(args.config)
    treebank = open_treebank(args, args.treebank)
    dev = open_treebank(args, args.dev) if args.dev else None
    check_output(args.output, _inputs(args, config, [treebank, dev] if dev else [treebank]))
    if os.path.isfile(args.output) and looks_like_treebank(args.output):
        raise InputError("holds trees; choose another name for the output", args.output)

    from treebank_pcfg.api.self_training import teaching
    from treebank_pcfg.api.training import train_model
    from treebank_pcfg.storage.checkpoints import remove_checkpoints

    checkpoint = Path(f"{args.output}.checkpoint")
    model = train_model(
        treebank,
        config,
        dev=dev,
        seed=args.seed,
        jobs=args.jobs,
        checkpoint=checkpoint,
        teaching=teaching(args.teacher, args.text, args.encoding),
        full=args.full,
    )
    model.save(args.output)
    remove_checkpoints(checkpoint)
    log.info("Wrote %s.", args.output)


def _inputs(args: argparse.Namespace, config: Config, treebanks: list[Treebank]) -> Iterator[str]:
    """Yield what the output must not replace. An earlier model in a treebank's folder is no part of it."""
    from treebank_pcfg.storage.archive import is_archive

    if not is_archive(args.output):
        yield from (*args.treebank, *args.text, args.dev or "", args.config, config.transform.heads)
    for treebank in treebanks:
        yield from treebank.files
