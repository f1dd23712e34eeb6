"""The edits that a simulated annotator needs on MASC's dev trees, with and without parsing again."""

from __future__ import annotations

import argparse
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path

from mend_masc import with_pairs_mended

import treebank_pcfg as tp
from benchmarks.measure import positive
from treebank_pcfg.api.correcting import assistant_of
from treebank_pcfg.reader.given import Bracket
from treebank_pcfg.tools.correcting.assistant import ParserAssistant
from treebank_pcfg.tools.correcting.operations import EditRequest
from treebank_pcfg.tools.correcting.reparsing import reparse
from treebank_pcfg.tools.correcting.roles import NodeRoles
from treebank_pcfg.tools.correcting.session import CorrectionSession
from treebank_pcfg.trees.normalise import Normalise
from treebank_pcfg.trees.tree import Tree

_MOST_EDITS = 500  # of one tree, after which the annotator must be going round in circles
_ONE_BY_ONE = "Each edit changes one bracket"
_AT_ONCE = "A new bracket also removes those that cross it"
_LENGTHS = {"1 to 15": range(16), "16 to 30": range(16, 31), "Over 30": range(31, 10**6), "All": range(10**6)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", default="english", help="(default: %(default)s)")
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="use only every Nth tree")
    parser.add_argument(
        "--mended",
        action="store_true",
        help="move the gold trees' parentheses as they are moved for training",
    )


def run(args: argparse.Namespace) -> None:
    """The annotator starts from the model's parse, and goes on until every bracket is the gold tree's.

    An edit adds, deletes or relabels one bracket. Tags, function tags and traces are not counted. A bracket
    that crosses a new one is either deleted first, as in Annotald, or goes with the same edit, as it can
    here.
    """
    model = tp.load(args.model)
    sentences = list(tp.Treebank(args.shared / "treebanks/masc/dev.full"))[args.every - 1 :: args.every]
    golds = [gold for each in sentences if each.tree and (gold := Normalise().apply(each.tree))]
    if args.mended:
        golds = list(map(with_pairs_mended, golds))
    parses = model.parse_all([gold.words() for gold in golds], jobs=1, log_prob=False)
    assistant, rows = assistant_of(model), defaultdict[str, list[tuple[int, int, int]]](list)
    with tempfile.TemporaryDirectory() as scratch:
        for number, (gold, parse) in enumerate(zip(golds, parses, strict=True)):
            (path := Path(scratch, f"{number}.mrg")).write_text(f"{parse.bracketed}\n", encoding="utf-8")
            with CorrectionSession(path).current() as session:
                needed = partial(_edits_needed, session, _brackets(gold))
                alone, helped = needed(None, deletes_first=True), needed(assistant, deletes_first=True)
                rows[_ONE_BY_ONE].append((len(parse.tokens), alone.total(), helped.total()))
                if alone["crossing"] or helped["crossing"]:  # otherwise the edits would be the same again
                    alone, helped = needed(None, deletes_first=False), needed(assistant, deletes_first=False)
                rows[_AT_ONCE].append((len(parse.tokens), alone.total(), helped.total()))
    for title, counts in rows.items():
        _report(title, counts)


def _report(title: str, rows: list[tuple[int, int, int]]) -> None:
    """Each row has a tree's length, and its edits without and with parsing again."""
    print(f"{title}\n\n| Tokens | Trees | Edits alone | With parsing again | Saved |\n|---|--:|--:|--:|--:|")
    for name, lengths in _LENGTHS.items():
        chosen = [row for row in rows if row[0] in lengths]
        alone, helped = (sum(row[column] for row in chosen) for column in (1, 2))
        saved = 1 - helped / alone if alone else 0
        print(f"| {name} | {len(chosen):,} | {alone:,} | {helped:,} | {saved:.1%} |")
    fewer, more = sum(row[2] < row[1] for row in rows), sum(row[2] > row[1] for row in rows)
    print(f"\nParsing again saves {saved:.1%}. Trees that need fewer edits: {fewer:,}; more: {more:,}.\n")


def _brackets(gold: Tree) -> list[Bracket]:
    """Return the phrases under the root. Of those with one span, the outermost comes first."""
    return [Bracket(node.label, start, end) for node, start, end in gold.spans()[-2::-1] if not node.is_tag]


def _edits_needed(
    session: CorrectionSession, gold: list[Bracket], assistant: ParserAssistant | None, *, deletes_first: bool
) -> Counter[str]:
    """Correct the session's one tree, put it back as it was, and return the edits by their kinds."""
    (key,), edits, first = session.file.keys, Counter[str](), session.state(0)
    while edit := _topmost_fix(roles := session.draft(session.state(0), 0).roles, gold):
        crossing = _crossing(roles, edit) if deletes_first else None
        edits["crossing" if crossing else edit.op] += 1
        if edits.total() > _MOST_EDITS:
            raise SystemExit(f"This tree never became right: {first.source.text}")
        session.edit(key, session.version(key), crossing or edit)
        if assistant and _topmost_fix(session.draft(session.state(0), 0).roles, gold):
            session.rework(key, session.version(key), partial(reparse, assistant=assistant))
    session.rework(key, session.version(key), lambda _: first)
    return edits


def _crossing(roles: NodeRoles, edit: EditRequest) -> EditRequest | None:
    """Return the deletion of the topmost bracket that crosses the one that an edit would add."""
    span = roles.spans[roles.nodes[edit.nodes[0]]][0], roles.spans[roles.nodes[edit.nodes[-1]]][1]
    phrase = next((each for each in roles.phrases if roles.bracket(each).crosses(*span)), None)
    return EditRequest("delete", (roles.nodes.index(phrase),)) if phrase else None


def _topmost_fix(roles: NodeRoles, gold: list[Bracket]) -> EditRequest | None:
    """Return the edit that mends the widest bracket that is wrong or missing."""
    extra, missing = roles.brackets() - Counter(gold), Counter(gold) - roles.brackets()
    if not (extra or missing):
        return None
    span = min((each[1:] for each in extra + missing), key=lambda span: (span[0] - span[1], span))
    wrong = next(
        (each for each in roles.phrases if roles.spans[each] == span and roles.bracket(each) in extra), None
    )
    label = next((each.label for each in missing if each[1:] == span), None)
    if wrong:
        return EditRequest("relabel" if label else "delete", (roles.nodes.index(wrong),), label=label)
    chain = [each.label for each in gold if each[1:] == span]
    below, ends = chain[chain.index(label) + 1 :], []
    for place in (span[0], span[1] - 1):
        node = roles.tokens[place].leaf
        for ancestor in node.ancestors():
            if ancestor in roles.phrases and roles.spans[ancestor] == span and ancestor.label in below:
                node = ancestor
        ends.append(roles.nodes.index(node))
    return EditRequest("wrap", tuple(ends), label=label)
