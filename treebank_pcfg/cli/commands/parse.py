"""Parse sentences, one a line, and write one tree a line."""

from __future__ import annotations

import argparse
import itertools
import json
from collections import Counter
from typing import TYPE_CHECKING

from treebank_pcfg.cli.model_options import add_parsing_options, open_model
from treebank_pcfg.errors import log
from treebank_pcfg.progress import progress
from treebank_pcfg.reader.sentences import Sentence, read_sentences

if TYPE_CHECKING:
    from treebank_pcfg.models.parses import Parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a trained model, or a grammar in NLTK's syntax")
    parser.add_argument(
        "input", nargs="?", default="-", metavar="INPUT", help="sentences (default: standard input)"
    )
    modes = parser.add_mutually_exclusive_group()
    modes.add_argument(
        "--tagged", dest="mode", action="store_const", const="tagged", help="tokens are word/TAG"
    )
    modes.add_argument(
        "--raw", dest="mode", action="store_const", const="raw", help="tokenise each line first"
    )
    parser.add_argument("--encoding", metavar="NAME", help="the input's encoding (default: UTF-8)")
    parser.add_argument(
        "--format", choices=["bracket", "jsonl"], default="bracket", help="(default: bracket)"
    )
    add_parsing_options(parser)


def run(args: argparse.Namespace) -> None:
    model = open_model(args)
    sentences, copies = itertools.tee(
        read_sentences(args.input, mode=args.mode or "tokens", encoding=args.encoding)
    )
    parses = model.parse_all(sentences, exact=args.exact, jobs=args.jobs)
    statuses: Counter[str] = Counter()
    for parse, sentence in progress(zip(parses, copies, strict=True), "Parsing", "sentences"):
        print(_as_json(parse, sentence) if args.format == "jsonl" else parse.tree or "", flush=True)
        statuses[parse.status] += 1
        if parse.reason:
            outcome = "a fallback tree" if parse.tree else "no parse"
            log.warning("line %d: %s: %s", sentence.line, outcome, parse.reason)
    log.info(
        "%d parsed, %d fallback, %d failed.", statuses["parsed"], statuses["fallback"], statuses["failed"]
    )


def _as_json(parse: Parse, sentence: Sentence) -> str:
    record = {**parse._asdict(), "tree": parse.tree and str(parse.tree)}
    if sentence.offsets is not None:
        record |= {"tokens": sentence.tokens, "offsets": sentence.offsets}
    return json.dumps(record, ensure_ascii=False)
