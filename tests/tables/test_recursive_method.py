"""The emitted recursive method, against brute force and against exact counts."""

from collections import Counter
from random import Random

import pytest
from classes import CLASSES, law_of
from laws import assert_law
from tabled import Tabled

import specc

ALL = CLASSES | {
    "letters": ('S = Regex("[a-c]{1,3}(x|yz)*") * Seq(Z)', 3),
    "heavy letters": ('@weight a = 3\nS = PowerSet(Regex("[ab]+"))', 4),
    "heavy rules": (
        '@weight a = 2\nS = PowerSet(W, card<=3); W = "a"+"b"+W*"a"*"a"',
        7,
    ),
    "long products": ("T = Z + Z*T*T + T*Z*Seq(Z)*T*T", 7),
    "long bounds": ('S = Seq(Z + Z*Z, 3 <= card <= 9) * "a"', 9),
    "many distinct": ("S = PowerSet(Z*Seq(Z), card >= 3)", 16),
    "empty parts": ("S = Set(Seq(Z), 2 <= card <= 4) * Seq(Z)", 5),
    "empty beads": ("@weight m = 2\nC = Cycle(1 + m + Z*Seq(Z), card <= 4); m = 1", 2),
    "empty subtrees": ("T = 1 + Z*Set(T, card = 2) + Z*Z*Cycle(T, card = 3)", 5),
    "distinct empties": (
        'S = PowerSet(1 + m + "a" + Z*Seq(Z), 2 <= card <= 4); m = 1',
        3,
    ),
    "heavy empties": (
        "@weight m = 3\nS = PowerSet(1 + m + m*m + Z*Seq(Z), card <= 3); m = 1",
        3,
    ),
    "long cycles": ("C = Cycle(Z + Z*Z + Z^3, card >= 4)", 12),
}


@pytest.mark.parametrize("name", ALL)
def test_draws_and_counts_agree_with_brute_force(name):
    spec, size = ALL[name]
    brute, objects = law_of(spec, size)
    tabled, law, rng = Tabled(spec), Counter(), Random(name)
    for value, weight in objects.items():
        law[tabled.unlabelled(value)] += weight
    counts = [tabled.module.object_count(n, n, 10**9) for n in range(size + 1)]
    assert counts == brute.counts(size) == specc.count(spec, size)
    for cached in size, -1:  # as at small sizes, and as at large ones
        tabled.load(cached)
        drawn = [tabled.draw(rng, size) for _ in range(12 * len(law) + 100)]
        if len(law) > 1:
            assert_law(drawn, law)
        assert set(drawn) <= set(law)


def test_a_set_of_two_runs_that_may_be_empty():
    spec = "V = Set(Seq(Z), card=2) * Seq(Z)^8"
    assert specc.count(spec, 20)[20] == 5_911_763
    assert Tabled(spec).module.object_count(20, 20, 10**9) == 5_911_763
