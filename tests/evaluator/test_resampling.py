from itertools import product

import numpy as np
import pytest

from treebank_pcfg.evaluator.resampling import bootstrap, interval, p_value
from treebank_pcfg.evaluator.scores import Counts


def counts(gold, predicted, matched):
    zeros = np.zeros(len(gold), dtype=int)
    return Counts(*map(np.array, (gold, predicted, matched)), zeros, zeros, zeros, zeros > 0)


def f1(rows):
    gold, predicted, matched = map(sum, zip(*rows, strict=True))
    return 200 * matched / (gold + predicted)


A = [(9, 9, 8), (4, 5, 4), (12, 10, 9), (6, 6, 6), (7, 8, 3), (3, 3, 3), (10, 11, 10), (5, 5, 4)]
B = [(9, 8, 5), (4, 4, 4), (12, 12, 7), (6, 6, 6), (7, 7, 5), (3, 2, 1), (10, 9, 7), (5, 6, 3)]


def test_the_p_value_is_that_of_enumerating_every_swap():
    gaps = []
    for swaps in product((1, -1), repeat=len(A)):
        first, second = zip(*((a, b)[::swap] for a, b, swap in zip(A, B, swaps, strict=True)), strict=True)
        gaps.append(abs(f1(first) - f1(second)))
    exact = np.mean(np.array(gaps) >= gaps[0] - 1e-9)
    a, b = counts(*zip(*A, strict=True)), counts(*zip(*B, strict=True))
    assert p_value(a, b, 100_000, 0) == pytest.approx(exact, abs=0.005)
    assert p_value(a, b, 999, 5) == p_value(b, a, 999, 5) != p_value(a, b, 999, 6)
    assert p_value(a, a, 999, 0) == 1


def test_the_bootstrap_has_the_distribution_of_enumerating_every_draw():
    exact = [f1(draw) for draw in product(A[:5], repeat=5)]
    drawn = bootstrap([counts(*zip(*A[:5], strict=True))], 20_000, 0)[:, 0]
    assert (drawn.mean(), drawn.std()) == pytest.approx((np.mean(exact), np.std(exact)), abs=0.2)
    assert interval(drawn) == pytest.approx(np.percentile(exact, [2.5, 97.5]), abs=1)


def test_many_sentences_with_the_same_counts_have_the_binomial_spread():
    drawn = bootstrap([counts([4] * 400, [4] * 400, [4] * 320 + [0] * 80)], 5000, 0)[:, 0]
    assert (drawn.mean(), drawn.std()) == pytest.approx((80, 100 * (0.8 * 0.2 / 400) ** 0.5), abs=0.1)


def test_the_bootstrap_is_paired():
    a = counts(*zip(*A, strict=True))
    drawn = bootstrap([a, a], 100, 0)
    assert drawn[:, 0].std() > 1
    assert (drawn[:, 0] == drawn[:, 1]).all()
