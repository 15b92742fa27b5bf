"""Balanced words and necklaces, by the paper's routes."""

from collections import Counter
from math import comb
from random import Random

import pytest
from classes import law_of, load
from laws import assert_law, assert_mean

import specc

NECKLACE = "C = BalancedCycle(a: 1, b: 1)"
DYCK_ROUTE = 'C = Cycle("a" * D * "b"); D = Seq("a" * D * "b")'


def least_rotation(text):
    return min(text[i:] + text[:i] for i in range(len(text)))


def test_counts_agree_with_cycles_of_indecomposable_dyck_paths():
    assert specc.count(NECKLACE, 200) == specc.count(DYCK_ROUTE, 200)


def test_both_routes_have_one_boltzmann_law():
    x, rng = 0.45, Random(1)
    law = {"".join(o): x**n for n in range(2, 9, 2) for o in law_of(NECKLACE, n)[1]}
    for spec in (NECKLACE, DYCK_ROUTE):
        drawn = [load(spec).boltzmann(x, rng=rng) for _ in range(600)]
        assert_law([least_rotation(s.text) for s in drawn if s.size <= 8], law)


@pytest.mark.slow
def test_unpointing_gives_each_size_its_share():
    x, rng, law = 0.49, Random(1), Counter()
    for n, count in enumerate(specc.count(NECKLACE, 400)):
        law[min(n, 8)] += count * x**n
    drawn = [load(NECKLACE).boltzmann(x, rng=rng).size for _ in range(3000)]
    assert_law([min(n, 8) for n in drawn], law)


def test_a_ratio_is_taken_in_lowest_terms():
    assert specc.count("C = BalancedCycle(a: 2, b: 2)", 20) == specc.count(NECKLACE, 20)


def test_periodic_necklaces_get_exactly_their_share():
    drawn = load(NECKLACE).samples(20_000, 12, seed=1)
    periods = [(2 * s.text).index(s.text, 1) for s in drawn]
    assert_law(periods, {2: 1, 4: 1, 6: 3, 12: 75})


def test_a_large_word_is_a_uniform_arrangement():
    module = load("W = BalancedSeq(a: 1, b: 2, c: 3)")
    words = [sample.value for sample in module.samples(40, 60_000, seed=1)]
    assert Counter(words[0]) == {"a": 10_000, "b": 20_000, "c": 30_000}
    assert_mean([word[:600].count("a") for word in words], 100)
    assert_mean(["".join(word).count("ab") for word in words], 10_000 * 20_000 / 60_000)


def test_one_necklace_takes_nearly_all_the_beads():
    nested = "N = Cycle(BalancedCycle(a: 1, b: 1))"
    drawn = list(load(nested).samples(300, 400, seed=1))
    inner, outer = specc.count(NECKLACE, 400), specc.count(nested, 400)
    assert_law(
        [len(s.value) > 1 for s in drawn], {0: inner[400], 1: outer[400] - inner[400]}
    )
    huge = load(nested).sample(200_000, seed=1)
    assert sum(map(len, huge.value)) == 200_000 < 1.1 * max(map(len, huge.value))


def test_condensation_without_a_balanced_class():
    spec = "S = Seq(Z * Z * T); T = Z + Z*T*T + Z*T"  # The sequence is subcritical.
    whole = specc.count(spec, 1500)[-1]
    single = specc.count(spec.replace("Seq", ""), 1500)[-1]
    lengths = [len(s.value) for s in load(spec).samples(200, 1500, seed=1)]
    assert_law([n == 1 for n in lengths], {True: single, False: whole - single})
    assert load(spec).sample(100_000, seed=1).size == 100_000


@pytest.mark.parametrize("turns", [1, 5, 50])
def test_words_are_counted_by_multinomials(turns):
    counts = specc.count("W = BalancedSeq(a: 1, b: 2, c: 3)", 6 * turns)
    assert counts[-1] == comb(6 * turns, turns) * comb(5 * turns, 2 * turns)
    assert counts[-2] == 0
