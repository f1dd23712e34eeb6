"""Parse sentences or running text, and write one tree a line."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from treebank_pcfg.cli.answers import Answer, json_line, json_number
from treebank_pcfg.cli.model_options import add_parsing_options, positive
from treebank_pcfg.cli.sentence_loop import add_sentence_arguments, answer_each
from treebank_pcfg.errors import log
from treebank_pcfg.reader.sentences import Sentence

if TYPE_CHECKING:
    from treebank_pcfg.api.model import Model
    from treebank_pcfg.decoding.parses import Parse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sentence_arguments(parser, ["bracket", "jsonl", "tree"])
    parser.add_argument(
        "--k-best",
        type=positive,
        default=0,
        metavar="K",
        help="give up to K trees, best first, with tabs between",
    )
    add_parsing_options(parser)


def run(args: argparse.Namespace) -> None:
    totals = answer_each(args, "Parsing", _answers)
    counts = (totals.get(status, 0) for status in ("parsed", "fallback", "failed"))
    log.info("%d parsed, %d fallback, %d failed.", *counts)


def _answers(args: argparse.Namespace, model: Model, batch: list[Sentence]) -> Iterable[Answer]:
    return map(
        partial(_answer, args), batch, model._parse(batch, args.exact, args.k_best, args.format == "jsonl")
    )


def _answer(args: argparse.Namespace, sentence: Sentence, parse: Parse) -> Answer:
    if args.format == "jsonl":
        text = json_line(sentence, _as_record(parse, args.k_best))
    elif args.format == "tree":
        text = _drawn(parse)
    else:
        text = ("\t".join(str(tree) for tree, _ in parse.parses) or str(parse.tree or "")) + "\n"
    outcome = "a fallback tree" if parse.tree else "no parse"
    return Answer(text, {parse.status: 1}, parse.reason and f"{outcome}: {parse.reason}")


def _drawn(parse: Parse) -> str:
    """Draw each tree over an empty line, and in a k-best list under its rank."""
    from treebank_pcfg.reports.views.text_trees import tree_text

    if not parse.parses:
        return f"{tree_text(parse.tree) if parse.tree else '(no parse)'}\n\n"
    drawings = []
    for rank, (tree, log_prob) in enumerate(parse.parses, 1):
        score = "" if log_prob is None else f", log probability {log_prob:.3f}"
        drawings.append(f"Parse {rank}{score}\n{tree_text(tree)}\n\n")
    return "".join(drawings)


def _as_record(parse: Parse, k_best: int) -> dict[str, Any]:
    record: dict[str, Any] = parse._asdict() | {"tree": parse.tree and str(parse.tree)}
    record["log_prob"] = json_number(parse.log_prob)
    parses = [{"tree": str(tree), "log_prob": json_number(log_prob)} for tree, log_prob in parse.parses]
    del record["parses"]
    return record | {"parses": parses} if k_best else record
