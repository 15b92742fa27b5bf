"""`slack`: the law on each path, and requests that no object meets."""

from fractions import Fraction
from functools import cache
from itertools import permutations
from math import prod

import pytest
from brute import Brute
from classes import leaves, load
from laws import assert_law, assert_mean, assert_uniform

import specc

THREE = '@frequency a = 1/2\n@frequency b = 1/3\nW = Seq("a" + "b" + "c")'
MOTZKIN = "@frequency U = 1/3\nM = L: Z | U: Z*M | B: Z*M*M"

# The specification, a size, and the targets at that size.
CASES = {
    "letters": (THREE, 6, {"a": 3, "b": 2}),
    "tree": (MOTZKIN, 6, {"U": 2}),
    "odd tree": (MOTZKIN.replace("1/3", "2/7"), 7, {"U": 2}),
    "tags": ('@frequency P = 1/7\nE = "x" | P: "p"*E*E | Q: "q"*E*E', 7, {"P": 1}),
    "two unions": (
        '@frequency a = 2/7\nT = ("a" + "b") | ("c" + "d") * T * T',
        7,
        {"a": 2},
    ),
    "shared letter": ('@frequency a = 1/2\nW = Seq("a" + "b" + "c"*"a")', 6, {"a": 3}),
    "unused tag": (
        '@frequency A = 1/3\nW = Seq(A: "x" | B: "y" | "z"*"z")',
        6,
        {"A": 2},
    ),
    "in the top": (
        '@frequency a = 1/2\nW = Seq("a", card <= 2) * Seq("b" + "c"*"a"*"a")',
        6,
        {"a": 3},
    ),
    "necklace": ('@frequency a = 1/2\nC = Cycle("a" + "b")', 8, {"a": 4}),
    "multiset": ('@frequency a = 1/2\nT = ("a" + "b") * Set(T)', 4, {"a": 2}),
    "labelled": ('@labelled\n@frequency a = 1/3\nT = ("a" + "b")*Set(T)', 3, {"a": 1}),
    "regex": ('@frequency "a" = 1/2\nR = Regex("(a|bc|cb)*")', 8, {"a": 4}),
}


@cache
def tuned_weights(spec, size):
    weights = specc.analyze(spec, size=size)["weights"]
    return {key.strip('"'): weight for key, weight in weights.items()}


def count(value, key):
    return leaves(value).count(key)


@pytest.mark.parametrize("slack", [0, 1])
@pytest.mark.parametrize(
    "method", ["search", pytest.param("auto", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_the_law_is_the_weighted_one_within_the_window(name, slack, method):
    spec, size, targets = CASES[name]
    module, brute = load(spec, size=size, method=method), Brute(spec)
    weights = tuned_weights(spec, size)
    law = {
        value: prod(weights[key] ** count(value, key) for key in targets)
        for value in brute.objects(size)
        if all(abs(count(value, key) - m) <= slack for key, m in targets.items())
    }
    if not law:
        with pytest.raises(ValueError, match="no object"):
            module.sample(size, slack=slack)
        return
    drawn = module.samples(10 * len(law) + 60, size, slack=slack, seed=name)
    assert_law([brute.normal(sample.value) for sample in drawn], law)


def test_an_exact_composition_at_a_large_size():
    words = list(load(THREE).samples(30, 60_000, slack=0, seed=1))
    assert words[0].counts == {"a": 30_000, "b": 20_000, "c": 10_000}
    assert_mean([word.value[:6000].count("b") for word in words], 2000)


def test_an_exact_composition_of_a_large_tree():
    tree = load(MOTZKIN.replace("1/3", "1/4")).sample(30_004, slack=0, seed=1)
    assert tree.counts == {"B": 11_251, "L": 11_252, "U": 7501, "Z": 30_004}


def test_a_pair_scales_the_slack_with_the_target():
    module = load(THREE)
    counts = [
        s.value.count("a") for s in module.samples(300, 800, slack=(0.1, 0.5), seed=1)
    ]
    assert set(counts) == set(range(398, 403))


def test_slack_with_a_tolerance_picks_sizes_at_which_the_targets_are_whole():
    sizes = [s.size for s in load(THREE).samples(300, 100, 0.1, slack=0, seed=1)]
    assert_uniform(sizes, [90, 96, 102, 108])


@pytest.mark.parametrize(
    "spec, size, nearest",
    [
        (THREE, 100_000, "99996 and 100002"),
        (MOTZKIN.replace("1/3", "1/2"), 1000, "998"),
    ],
)
def test_an_impossible_composition_is_refused_with_the_nearest(spec, size, nearest):
    with pytest.raises(ValueError, match=nearest):
        load(spec).sample(size, slack=0)


@pytest.mark.parametrize("slack", [-1, "some", (1,), (1, 2, 3), float("nan")])
def test_bad_slack(slack):
    with pytest.raises(ValueError, match="slack"):
        load(THREE).sample(6, slack=slack)


def test_slack_needs_a_frequency():
    with pytest.raises(ValueError, match="@frequency"):
        load("B = 1 + Z*B*B").sample(5, slack=Fraction(1))


@pytest.mark.parametrize("method", ["rejection", "recursive"])
def test_other_methods_reject_whole_objects(method):
    drawn = load(THREE, size=6, method=method).samples(700, slack=0, seed=1)
    assert_uniform([sample.value for sample in drawn], set(permutations("aaabbc")))


def test_slack_with_a_tolerance_in_a_bumpy_class():
    spec = '@labelled\n@frequency a = 1/2\nS = Set(Set("a" + "b", 1 <= card <= 2))'
    for sample in load(spec).samples(3, 2000, 0.5, slack=0, seed=1):
        assert 2 * sample.counts["a"] == sample.size
