import itertools
import random

import numpy as np
import pytest

from treebank_pcfg.parser.hypergraph import Hypergraph


def every_derivation(edges, item):
    for left, right, weight in edges[item]:
        children = [child for child in (left, right) if child >= 0]
        for parts in itertools.product(*(every_derivation(edges, child) for child in children)):
            rows = ((item, len(children) or -1), *(row for part, _ in parts for row in part))
            yield rows, weight + sum(score for _, score in parts)


def test_derivations_equal_enumeration():
    rng = random.Random(1)
    for _ in range(30):
        order, edges = rng.sample(range(5), 5), {}
        for place, item in enumerate(order):
            shapes = [(-1, -1), *itertools.product(order[:place], [-1, *order[:place][:2]])]
            edges[item] = [(*shape, rng.uniform(-3, 1)) for shape in rng.sample(shapes, min(len(shapes), 5))]
        left, right, weight = zip(*(edge for item in range(5) for edge in edges[item]), strict=True)
        first = np.cumsum([0, *(len(edges[item]) for item in range(5))])
        columns = (
            np.array(column, dtype=np.int32) for column in (range(5), [0] * 5, [1] * 5, first, left, right)
        )
        found = list(Hypergraph(*columns, np.array(weight)).derivations(order[-1]))
        expected = dict(every_derivation(edges, order[-1]))
        assert {tuple(map(tuple, rows.tolist())): score for rows, score in found} == pytest.approx(expected)
        assert [score for _, score in found] == pytest.approx(sorted(expected.values(), reverse=True))
