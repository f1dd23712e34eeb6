"""Give each word's surprisal in bits, from exact prefix probabilities."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from treebank_pcfg.cli.answers import (
    Answer,
    json_line,
    json_number,
    log_perplexity,
    perplexity_counts,
    place,
    tsv_lines,
)
from treebank_pcfg.cli.model_options import add_model_options, add_spreading_options
from treebank_pcfg.cli.sentence_loop import add_sentence_arguments, answer_each
from treebank_pcfg.reader.sentences import END, Sentence

if TYPE_CHECKING:
    from treebank_pcfg.api.model import Model
    from treebank_pcfg.api.scores import Surprisal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sentence_arguments(parser, ["tsv", "jsonl"], tagged=False)
    add_spreading_options(parser)
    add_model_options(parser)


def run(args: argparse.Namespace) -> None:
    columns = ("position", "token", "surprisal", "unknown")
    log_perplexity(answer_each(args, "Scoring", _answers, columns))


def _answers(args: argparse.Namespace, model: Model, batch: list[Sentence]) -> Iterable[Answer]:
    return map(partial(_answer, args), batch, model.surprisal_all(batch, jobs=1))


def _answer(args: argparse.Namespace, sentence: Sentence, result: Surprisal) -> Answer:
    (bits, unknown, reason), text = result, ""
    if args.format == "jsonl":
        values = list(map(json_number, bits))
        text = json_line(
            sentence, {"tokens": sentence.tokens, "surprisal": values, "unknown": unknown, "reason": reason}
        )
    elif sentence.tokens or not reason:
        rows = zip([*sentence.tokens, END], bits, [*unknown, False], strict=True)
        text = tsv_lines((*place(sentence, at).values(), at + 1, *row) for at, row in enumerate(rows))
    log_prob = None if reason else -math.log(2) * sum(filter(None, bits))
    return Answer(text, perplexity_counts(sentence, log_prob), reason)
