"""The compiled search: give each node of a plan its states, from the tags up to the whole sentence."""

from __future__ import annotations

import numpy as np

from treebank_pcfg.grammar.lexicon import WordScores
from treebank_pcfg.models.lexicalised import fields as f
from treebank_pcfg.models.lexicalised.fields import LEFTWARDS, RIGHTWARDS, EncodedSentence
from treebank_pcfg.models.lexicalised.search.decisions import (
    Tables,
    describe_phrase,
    describe_side,
    head_child_weight,
    head_word_weight,
    label_weight,
    turn_weight,
)
from treebank_pcfg.models.lexicalised.search.plans import (
    ABOVE,
    FIRST_LABEL,
    GOAL,
    KIND,
    LAST_LABEL,
    PARTIAL,
    START,
    TAG,
    SearchPlan,
)
from treebank_pcfg.models.lexicalised.search.states import (
    EARLIER,
    ENTRY,
    FRAME,
    HAS_VERB,
    HEAD,
    LABEL,
    PREVIOUS,
    SIDE,
    VERB,
    Workspace,
    add_edge,
    begin,
    begin_from,
)
from treebank_pcfg.support.kernels.jit import inline, lean_kernel, wide


@lean_kernel
def search(
    tables: Tables, text: EncodedSentence, words: WordScores, plan: SearchPlan, work: Workspace
) -> bool:
    """Fill ``work`` with states and edges, and return False if it ran out of room.

    ``words`` holds probabilities, and its tags are numbered as labels.
    """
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
                _set_merits(tables, words, work, first)
                first = _close(tables, text, words, plan, work, node, first, slack)
        _set_merits(tables, words, work, first)
        work.ranges[node, 0], work.ranges[node, 1] = first, work.used[0]
        if work.used[1] == len(work.weight):
            return False
    return True


@inline
def _set_merits(tables: Tables, words: WordScores, work: Workspace, first: int) -> None:
    """Give the states from ``first`` on their figures of merit, by which the search prunes.

    A merit is the log inside score plus an estimate for the head word and tag, which are generated only
    later. The best state's merit is subtracted from all.
    """
    best = -np.inf
    for state in range(first, work.used[0]):
        entry = work.states[state, ENTRY]
        prior = tables.prior[work.states[state, LABEL], words.tag[entry]] + np.log(words.prob[entry])
        work.merit[state] = work.inside[state] + prior
        best = max(best, work.merit[state])
    for state in range(first, work.used[0]):
        work.merit[state] -= best


@inline
def _tag(tables: Tables, words: WordScores, plan: SearchPlan, work: Workspace, node: int) -> None:
    """Add a state for each lexical rule of a word that fits a TAG node."""
    position = plan.nodes[node, START]
    for entry in range(words.first[position], words.first[position + 1]):
        label = words.tag[entry]
        if plan.nodes[node, FIRST_LABEL] <= label < plan.nodes[node, LAST_LABEL] and words.prob[entry] > 0:
            begin(work, node, label, entry, position, tables.traits.is_verb[label])
            add_edge(work, work.used[0], -1, -1, 0.0)


@inline
def _project(
    tables: Tables,
    text: EncodedSentence,
    words: WordScores,
    plan: SearchPlan,
    work: Workspace,
    node: int,
    step: int,
    first: int,
) -> None:
    """Begin a phrase with its head child."""
    states, new, none = work.states, work.new, len(tables.prior)
    for child in range(work.ranges[plan.head[step], 0], work.ranges[plan.head[step], 1]):
        if work.merit[child] + plan.slack[step] >= 0:
            head = wide(states[child, LABEL])
            for label in range(plan.nodes[node, FIRST_LABEL], plan.nodes[node, LAST_LABEL]):
                describe_phrase(tables, text, words, work, child, label, head, plan.nodes[node, ABOVE])
                begin_from(work, node, label, child)
                new[HEAD], new[SIDE] = head, RIGHTWARDS
                new[PREVIOUS], new[EARLIER] = none, tables.traits.category[none]
                add_edge(work, first, child, -1, head_child_weight(tables, work, head))


@inline
def _attach(
    tables: Tables,
    text: EncodedSentence,
    words: WordScores,
    plan: SearchPlan,
    work: Workspace,
    node: int,
    step: int,
    first: int,
) -> None:
    """Give a phrase one more modifier."""
    states, event, new, traits = work.states, work.event, work.new, tables.traits
    inner, outer = plan.head[step], plan.modifier[step]
    side = wide(LEFTWARDS if plan.nodes[outer, START] < plan.nodes[inner, START] else RIGHTWARDS)
    for state in range(work.ranges[inner, 0], work.ranges[inner, 1]):
        slack = plan.slack[step] + work.merit[state]
        if not slack >= 0 or states[state, SIDE] > side:
            continue
        turn = turn_weight(tables, text, words, plan, work, state) if side == LEFTWARDS else 0.0
        describe_side(tables, text, words, plan, work, state, side)
        label, for_label = -1, 0.0
        for child in range(work.ranges[outer, 0], work.ranges[outer, 1]):
            if not work.merit[child] + slack >= 0:
                continue
            if states[child, LABEL] != label:
                label = wide(states[child, LABEL])
                for_label = label_weight(tables, work, label)
            has_verb, slot = states[child, HAS_VERB], traits.slot[label]
            begin_from(work, node, wide(states[state, LABEL]), state)
            new[HAS_VERB] |= has_verb
            new[HEAD], new[SIDE] = states[state, HEAD], side
            new[PREVIOUS], new[EARLIER] = label, traits.category[event[f.PREVIOUS]]
            new[FRAME] = event[f.FRAME] | slot | (event[f.FRAME] & slot) << 1
            new[VERB] = event[f.VERB] | has_verb
            weight = turn + for_label + head_word_weight(tables, text, words, work, child)
            left, right = (child, state) if side == LEFTWARDS else (state, child)
            add_edge(work, first, left, right, weight)


@inline
def _close(
    tables: Tables,
    text: EncodedSentence,
    words: WordScores,
    plan: SearchPlan,
    work: Workspace,
    node: int,
    first: int,
    slack: float,
) -> int:
    """End both sides of the states from ``first`` on. Return the first finished state."""
    last = wide(work.used[0])
    for state in range(first, last):
        if work.merit[state] + slack >= 0:
            weight = turn_weight(tables, text, words, plan, work, state)
            describe_side(tables, text, words, plan, work, state, wide(LEFTWARDS))
            weight += label_weight(tables, work, len(tables.prior))
            begin_from(work, node, wide(work.states[state, LABEL]), state)
            add_edge(work, last, state, -1, weight)
    return last


@inline
def _finish_sentence(
    tables: Tables, text: EncodedSentence, words: WordScores, plan: SearchPlan, work: Workspace, node: int
) -> None:
    """Generate each root as the modifier of nothing. The goal has one state, or none."""
    first = wide(work.used[0])
    for field in range(f.WIDTH):
        work.event[field] = 0
    work.event[f.PARENT] = len(tables.prior)
    begin(work, node, 0, 0, 0, 0)
    work.new[HEAD] = 0
    for step in range(plan.first[node], plan.first[node + 1]):
        for child in range(work.ranges[plan.head[step], 0], work.ranges[plan.head[step], 1]):
            weight = label_weight(tables, work, wide(work.states[child, LABEL]))
            add_edge(work, first, child, -1, weight + head_word_weight(tables, text, words, work, child))
