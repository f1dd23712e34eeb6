"""The compiled search: give each node of a plan its states, with the edges that lead to them.

A state holds all that a later decision can depend on. grammar/lexicalised/events.py is the plain account
of those decisions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from treebank_pcfg.chart.jit import index, inline, kernel, wide
from treebank_pcfg.grammar.lexicalised import fields as f
from treebank_pcfg.grammar.lexicalised.backoff import Longs
from treebank_pcfg.grammar.lexicalised.fields import LEFTWARDS, LENGTH_CLASSES, RIGHTWARDS, Text
from treebank_pcfg.grammar.lexicalised.labels import Traits
from treebank_pcfg.grammar.lexicalised.model import Distributions
from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.grammar.records import Floats, Ints
from treebank_pcfg.parser.lexicalised.graphs import log_add
from treebank_pcfg.parser.lexicalised.lookup import MIX, Memo, log_prob
from treebank_pcfg.parser.lexicalised.plans import (
    ABOVE,
    END,
    FIRST_LABEL,
    GOAL,
    KIND,
    LAST_LABEL,
    PARTIAL,
    START,
    TAG,
    Plan,
)

# The columns of a state. ENTRY is its head word's place among the sentence's lexical rules.
NODE, LABEL, ENTRY, POSITION, HAS_VERB, HEAD, SIDE, PREVIOUS, EARLIER, FRAME, VERB = range(11)
COLUMNS = 11
FINISHED = -1
"""The HEAD of a state that takes no more modifiers."""


class Tables(NamedTuple):
    """The model, with the log of its prior and the uniform probability of a tag."""

    distributions: Distributions
    traits: Traits
    prior: Floats
    any_tag: float


class Work(NamedTuple):
    """Room for states and edges. ``used`` counts both; a count that reaches the room means failure."""

    states: Ints
    key: Longs
    inside: Floats
    merit: Floats  # a state's log share of its node, as far as is known, with 0 for the best
    turn: Floats  # the log probability of stopping on the right, or 1 until it is needed
    edges: Ints  # rows of target, left and right
    weight: Floats
    ranges: Ints  # each node's first and last state
    used: Longs
    event: Longs
    new: Longs  # the state in the making
    memo: Memo

    @classmethod
    def with_room(cls, room: int, nodes: int) -> Work:
        return cls(
            np.empty((room, COLUMNS), dtype=np.int32),
            np.empty(room, dtype=np.int64),
            np.empty(room),
            np.empty(room),
            np.empty(room),
            np.empty((room, 3), dtype=np.int32),
            np.empty(room),
            np.zeros((nodes, 2), dtype=np.int32),
            np.zeros(2, dtype=np.int64),
            np.zeros(f.WIDTH, dtype=np.int64),
            np.zeros(COLUMNS, dtype=np.int64),
            Memo.empty(),
        )


@kernel
def search(tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work) -> bool:
    """Fill ``work``, and say whether it had room. ``words`` has labels for tags, and probabilities."""
    for node in range(len(plan.nodes)):
        kind, first = plan.nodes[node, KIND], work.used[0]
        if kind == TAG:
            _tag(tables, words, plan, work, node)
        elif kind == GOAL:
            _finish_sentence(tables, text, words, plan, work, node)
        else:
            slack = 0.0
            for step in range(plan.first[node], plan.first[node + 1]):
                slack = max(slack, plan.slack[step])
                if plan.modifier[step] < 0:
                    _project(tables, text, words, plan, work, node, step, first)
                else:
                    _attach(tables, text, words, plan, work, node, step, first)
            if kind != PARTIAL:
                _rate(tables, words, work, first)
                first = _close(tables, text, words, plan, work, node, first, slack)
        _rate(tables, words, work, first)
        work.ranges[node, 0], work.ranges[node, 1] = first, work.used[0]
        if work.used[1] == len(work.weight):
            return False
    return True


@inline
def _add(work: Work, first: int, left: int, right: int, weight: float) -> None:
    """Add an edge into the state in ``work.new``, which is made unless it is there from ``first`` on."""
    edge = work.used[1]
    if edge == len(work.weight):
        return
    key = 0
    for column in range(1, COLUMNS):
        key = (key + work.new[column]) * MIX
    state = first
    while state < work.used[0] and work.key[index(state)] != key:
        state += 1
    if state == work.used[0]:
        work.used[0] += 1
        for column in range(COLUMNS):
            work.states[state, column] = work.new[column]
        work.key[state], work.inside[state], work.turn[state] = key, -np.inf, 1.0
    value = weight + (work.inside[left] if left >= 0 else 0.0) + (work.inside[right] if right >= 0 else 0.0)
    work.inside[state] = log_add(work.inside[state], value)
    work.edges[edge, 0], work.edges[edge, 1], work.edges[edge, 2] = state, left, right
    work.weight[edge] = weight
    work.used[1] += 1


@inline
def _begin(work: Work, node: int, label: int, entry: int, position: int, has_verb: int) -> None:
    """Make ``work.new`` a finished state."""
    new = work.new
    new[NODE], new[LABEL], new[ENTRY], new[POSITION], new[HAS_VERB] = node, label, entry, position, has_verb
    new[HEAD], new[SIDE], new[PREVIOUS], new[EARLIER], new[FRAME], new[VERB] = FINISHED, 0, 0, 0, 0, 0


@inline
def _rate(tables: Tables, words: WordScores, work: Work, first: int) -> None:
    """Rank the newest states by inside score, with a guess at what their head word and tag will cost."""
    best = -np.inf
    for state in range(first, work.used[0]):
        entry = work.states[state, ENTRY]
        prior = tables.prior[work.states[state, LABEL], words.tag[entry]] + np.log(words.prob[entry])
        work.merit[state] = work.inside[state] + prior
        best = max(best, work.merit[state])
    for state in range(first, work.used[0]):
        work.merit[state] -= best


@inline
def _tag(tables: Tables, words: WordScores, plan: Plan, work: Work, node: int) -> None:
    position = plan.nodes[node, START]
    for entry in range(words.first[position], words.first[position + 1]):
        label = words.tag[entry]
        if plan.nodes[node, FIRST_LABEL] <= label < plan.nodes[node, LAST_LABEL] and words.prob[entry] > 0:
            _begin(work, node, label, entry, position, tables.traits.is_verb[label])
            _add(work, work.used[0], -1, -1, plan.bonus[node])


@inline
def _describe_phrase(
    tables: Tables, text: Text, words: WordScores, work: Work, state: int, label: int, head: int, above: int
) -> None:
    """Set the fields of a phrase with the head word of ``state``."""
    event, traits = work.event, tables.traits
    tag, position = words.tag[work.states[state, ENTRY]], work.states[state, POSITION]
    event[f.PARENT], event[f.PARENT_CATEGORY], event[f.ABOVE] = label, traits.category[label], above
    event[f.TAG], event[f.TAG_CLASS] = tag, traits.tag_class[tag]
    event[f.WORD], event[f.STEM] = text.word[position], text.stem[position]
    event[f.HEAD], event[f.HEAD_CATEGORY] = head, traits.category[head]


@inline
def _describe_side(
    tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work, state: int, side: int
) -> None:
    """Set the fields for growing a state on one side."""
    event, traits, states, node = work.event, tables.traits, work.states, work.states[state, NODE]
    _describe_phrase(
        tables, text, words, work, state, states[state, LABEL], states[state, HEAD], plan.nodes[node, ABOVE]
    )
    if side == states[state, SIDE]:
        event[f.PREVIOUS], event[f.EARLIER] = states[state, PREVIOUS], states[state, EARLIER]
        event[f.FRAME], event[f.VERB] = states[state, FRAME], states[state, VERB]
    else:
        event[f.PREVIOUS], event[f.EARLIER] = len(tables.prior), traits.category[-1]
        event[f.FRAME], event[f.VERB] = 0, 0
    event[f.SIDE], event[f.PREVIOUS_CLASS] = side, traits.role[event[f.PREVIOUS]]
    start, end, head = (
        wide(plan.nodes[node, START]),
        wide(plan.nodes[node, END]),
        wide(states[state, POSITION]),
    )
    low, high, edge = (head + 1, end, end - 1) if side == RIGHTWARDS else (start, head, start)
    commas, depth = text.commas[high] - text.commas[low], text.depth[end] - text.depth[start]
    event[f.COMMAS] = 2 - commas % 2 if commas else 0
    event[f.LENGTH] = LENGTH_CLASSES[min(high - low, len(LENGTH_CLASSES) - 1)]
    event[f.BALANCE] = (depth > 0) + 2 * (depth < 0)
    event[f.EDGE_WORD], event[f.EDGE_TAG] = text.word[edge], text.usual_tag[edge]


@inline
def _label_weight(tables: Tables, work: Work, label: int) -> float:
    return log_prob(tables.distributions.label, work.memo, work.event, label, 1 / (len(tables.prior) + 1))


@inline
def _head_word_weight(tables: Tables, text: Text, words: WordScores, work: Work, child: int) -> float:
    """The log probability of a modifier's head tag and word, once the fields of its parent are set."""
    event, label, entry = work.event, work.states[child, LABEL], work.states[child, ENTRY]
    event[f.LABEL], event[f.CATEGORY], event[f.CHILD_TAG] = (
        label,
        tables.traits.category[label],
        words.tag[entry],
    )
    terminal = wide(text.terminal[work.states[child, POSITION]])
    weight = log_prob(tables.distributions.word, work.memo, event, terminal, words.prob[entry])
    if tables.traits.is_tag[label]:
        return weight
    return weight + log_prob(tables.distributions.tag, work.memo, event, event[f.CHILD_TAG], tables.any_tag)


@inline
def _turn(tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work, state: int) -> float:
    """The log probability of ending a state's right side, or 0 if that is done."""
    if work.states[state, SIDE] == LEFTWARDS:
        return 0.0
    if work.turn[state] == 1.0:
        _describe_side(tables, text, words, plan, work, state, wide(RIGHTWARDS))
        work.turn[state] = _label_weight(tables, work, len(tables.prior))
    return float(work.turn[state])


@inline
def _project(
    tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work, node: int, step: int, first: int
) -> None:
    """Begin a phrase with its head child."""
    states, new, none = work.states, work.new, len(tables.prior)
    for child in range(work.ranges[plan.head[step], 0], work.ranges[plan.head[step], 1]):
        if work.merit[child] + plan.slack[step] >= 0:
            head = wide(states[child, LABEL])
            for label in range(plan.nodes[node, FIRST_LABEL], plan.nodes[node, LAST_LABEL]):
                _describe_phrase(tables, text, words, work, child, label, head, plan.nodes[node, ABOVE])
                _begin(
                    work, node, label, states[child, ENTRY], states[child, POSITION], states[child, HAS_VERB]
                )
                new[HEAD], new[SIDE], new[PREVIOUS], new[EARLIER] = (
                    head,
                    RIGHTWARDS,
                    none,
                    tables.traits.category[none],
                )
                _add(
                    work,
                    first,
                    child,
                    -1,
                    log_prob(tables.distributions.head, work.memo, work.event, head, 1 / none),
                )


@inline
def _attach(
    tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work, node: int, step: int, first: int
) -> None:
    """Give a phrase one more modifier."""
    states, event, new, traits = work.states, work.event, work.new, tables.traits
    inner, outer = plan.head[step], plan.modifier[step]
    side = wide(LEFTWARDS if plan.nodes[outer, START] < plan.nodes[inner, START] else RIGHTWARDS)
    for state in range(work.ranges[inner, 0], work.ranges[inner, 1]):
        slack = plan.slack[step] + work.merit[state]
        if not slack >= 0 or states[state, SIDE] > side:
            continue
        turn = _turn(tables, text, words, plan, work, state) if side == LEFTWARDS else 0.0
        _describe_side(tables, text, words, plan, work, state, side)
        label, label_weight = -1, 0.0
        for child in range(work.ranges[outer, 0], work.ranges[outer, 1]):
            if not work.merit[child] + slack >= 0:
                continue
            if states[child, LABEL] != label:
                label = wide(states[child, LABEL])
                label_weight = _label_weight(tables, work, label)
            has_verb, slot = states[child, HAS_VERB], traits.slot[label]
            _begin(
                work,
                node,
                states[state, LABEL],
                states[state, ENTRY],
                states[state, POSITION],
                states[state, HAS_VERB] | has_verb,
            )
            new[HEAD], new[SIDE] = states[state, HEAD], side
            new[PREVIOUS], new[EARLIER] = label, traits.category[event[f.PREVIOUS]]
            new[FRAME], new[VERB] = (
                event[f.FRAME] | slot | (event[f.FRAME] & slot) << 1,
                event[f.VERB] | has_verb,
            )
            weight = turn + label_weight + _head_word_weight(tables, text, words, work, child)
            left, right = (child, state) if side == LEFTWARDS else (state, child)
            _add(work, first, left, right, weight)


@inline
def _close(
    tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work, node: int, first: int, slack: float
) -> int:
    """End both sides of the states from ``first`` on. Return the first finished state."""
    states, last, category = work.states, wide(work.used[0]), tables.traits.category
    for state in range(first, last):
        if work.merit[state] + slack >= 0:
            repeats = (
                states[state, PREVIOUS] == len(tables.prior)
                and category[states[state, HEAD]] == category[states[state, LABEL]]
            )
            weight = min(plan.bonus[node], 0.0) if repeats else plan.bonus[node]
            weight += _turn(tables, text, words, plan, work, state)
            _describe_side(tables, text, words, plan, work, state, wide(LEFTWARDS))
            weight += _label_weight(tables, work, len(tables.prior))
            _begin(
                work,
                node,
                states[state, LABEL],
                states[state, ENTRY],
                states[state, POSITION],
                states[state, HAS_VERB],
            )
            _add(work, last, state, -1, weight)
    return last


@inline
def _finish_sentence(
    tables: Tables, text: Text, words: WordScores, plan: Plan, work: Work, node: int
) -> None:
    """Generate each root as the modifier of nothing. The goal has one state, or none."""
    first = wide(work.used[0])
    for field in range(f.WIDTH):
        work.event[field] = 0
    work.event[f.PARENT] = len(tables.prior)
    _begin(work, node, 0, 0, 0, 0)
    work.new[HEAD] = 0
    for step in range(plan.first[node], plan.first[node + 1]):
        for child in range(work.ranges[plan.head[step], 0], work.ranges[plan.head[step], 1]):
            weight = _label_weight(tables, work, wide(work.states[child, LABEL]))
            _add(work, first, child, -1, weight + _head_word_weight(tables, text, words, work, child))
