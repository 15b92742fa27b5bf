"""The runtime's random variates, against their exact laws."""

from collections import Counter
from itertools import accumulate, permutations
from math import exp, inf, lgamma, log
from random import Random

import pytest
from laws import assert_law, assert_uniform
from scipy import stats

from specc.runtime.boltzmann.branching import Urn
from specc.runtime.boltzmann.lengths import CYCLE, SEQUENCE, SET, Repeat
from specc.runtime.exact import forests
from specc.runtime.variates import arranged, binomial, poisson


@pytest.mark.parametrize(
    "n, p", [(1, 0.5), (23, 0.5), (25, 0.49), (100, 0.9), (10**4, 0.003), (10**7, 1e-6)]
)
def test_binomial(n, p):
    rng, ks = Random(n), range(min(n, 200) + 1)
    law = dict(zip(ks, stats.binom.pmf(ks, n, p)))
    assert_law([binomial(rng, n, p) for _ in range(30_000)], law)


@pytest.mark.parametrize("mean", [0.3, 11.0, 90.0])
def test_poisson(mean):
    rng, law = Random(1), dict(enumerate(stats.poisson.pmf(range(300), mean)))
    assert_law([poisson(rng, mean) for _ in range(10_000)], law)


@pytest.mark.parametrize("draws", [2, 30, 3000])
def test_a_tally_is_multinomial(draws):
    urn, rng = Urn([(0.1, 7), (2.9, 8), (7.0, 9)]), Random(draws)
    tallies = [urn.tally(rng, draws) for _ in range(3000)]
    assert {sum(tally.values()) for tally in tallies} == {draws}
    for key, p in [(7, 0.01), (8, 0.29)]:
        law = dict(enumerate(stats.binom.pmf(range(draws + 1), draws, p)))
        assert_law([tally.get(key, 0) for tally in tallies], law)


def test_short_arrangements_are_uniform():
    rng = Random(1)
    words = [tuple(arranged(rng, {"a": 2, "b": 2, "c": 1})) for _ in range(2000)]
    assert_uniform(words, set(permutations("aabbc")))


def test_long_arrangements_favour_no_place():
    rng = Random(1)
    words = [arranged(rng, {"a": 197, "b": 100, "c": 1}) for _ in range(6000)]
    assert_uniform([word.index("c") for word in words], range(298))
    law = dict(enumerate(stats.hypergeom.pmf(range(101), 298, 100, 150)))
    assert_law([word[:150].count("b") for word in words], law)


WEIGHTS = {
    SEQUENCE: lambda k: 0.0,
    SET: lambda k: -lgamma(k + 1),
    CYCLE: lambda k: -log(k),
}


@pytest.mark.parametrize(
    "shape, a, lo, hi",
    [
        (SEQUENCE, 0.5, 0, inf),
        (SEQUENCE, 0.99, 3, inf),
        (SEQUENCE, 1.001, 2, 900),
        (SEQUENCE, 1.0, 0, 1000),
        (SET, 0.2, 3, inf),
        (SET, 300.0, 0, inf),
        (SET, 300.0, 0, 280),
        (CYCLE, 0.995, 1, inf),
        (CYCLE, 0.9, 40, inf),
        (CYCLE, 1.05, 2, 60),
    ],
)
def test_lengths(shape, a, lo, hi):
    repeat = Repeat(0, log(a), shape, lo, hi)
    length = repeat.length
    ks = range(lo, min(hi, 8000) + 1)
    law = {k: exp(k * log(a) + WEIGHTS[shape](k) - length.log_total) for k in ks}
    assert sum(law.values()) == pytest.approx(1, abs=1e-11)
    assert_law(Counter(repeat.tally(Random(1), 10_000)).elements(), law)


@pytest.mark.parametrize("short", [0, 100])
def test_a_word_is_rotated_to_its_one_tree(short, monkeypatch):
    monkeypatch.setattr(forests, "SHORT_WALK", short)
    rng, steps = Random(1), {"a": -1, "c": 2}

    def is_tree(word):
        return min(accumulate(steps.get(code, 0) for code in word[:-1])) >= 0

    for _ in range(200):
        word = "".join(rng.sample(codes := "a" * 9 + "bbbcccc", len(codes)))
        turns = {word[i:] + word[:i] for i in range(len(word))}
        assert [forests.rotated(word, steps)] == list(filter(is_tree, turns))
