"""Ranges of sizes under both laws, and streams without repeats."""

from itertools import accumulate, permutations
from math import prod

import numpy
import pytest
from classes import load
from hypothesis import given
from hypothesis import strategies as st
from laws import assert_law, assert_uniform

import specc
from specc.ir.analyses.sizeset import SizeSet
from specc.runtime.interface.requests import size_above, size_below
from specc.runtime.interface.streams import sizes_between

BINARY = "T = Z | Z*T*T"
GAPS = 'S = Z | Z^4 * Seq(Z^3) * ("a" | "b") | Z^9'


@given(st.integers(1, 2**14), st.integers(0, 8), st.integers(1, 6), st.integers(0, 40))
def test_sizes_near_a_size(bits, start, period, n):
    found = SizeSet.of(bits, start, period)
    sizes, every = (found.bits, found.start, found.period), range(80)
    above = [k for k in every if k in found and k >= n]
    below = [k for k in every if k in found and k <= n]
    assert size_above(sizes, n) == min(above, default=None)
    assert size_below(sizes, n) == max(below, default=None)
    if between := [k for k in above if k <= n + 9]:
        assert list(sizes_between(sizes, n, n + 9)) == between


@pytest.mark.parametrize(
    "spec, counts",
    [
        (BINARY, {3: 1, 5: 2, 7: 5, 9: 14, 11: 42}),
        (GAPS, {5: 2, 8: 2, 9: 1, 11: 2}),
        ("@labelled\nS = Seq(Z, card <= 4)", {2: 2, 3: 6, 4: 24}),
        ("S = Seq({2, 3})", {2: 1, 3: 1, 4: 1, 6: 2, 8: 1, 9: 1}),
    ],
)
def test_both_laws_of_a_range(spec, counts):
    module = load(spec)
    assert_uniform([s.size for s in module.samples(500, range(2, 12), seed=1)], counts)
    pooled = module.samples(1500, range(2, 12), pooled=True, seed=1)
    assert_law([sample.size for sample in pooled], counts)


@pytest.mark.parametrize(
    "size", [range(4, 5), range(5, 5), range(-1, 5), range(1, 9, 2)]
)
def test_a_bad_range(size):
    with pytest.raises(ValueError):
        load(BINARY).sample(size)


def test_anything_with_an_index_is_a_size():
    class Five:
        def __index__(self):
            return 5

    module = load(BINARY)
    for size in Five(), numpy.int64(5), numpy.array(5), numpy.float32(5), 5.0:
        assert module.sample(size, numpy.float64(0.1)).size == 5
    assert len(list(module.samples(numpy.int8(100), 5, start=numpy.int8(100)))) == 100


def test_every_order_of_all_objects_is_equally_likely():
    module = load('S = Set("a" | "b")', size=2)
    runs = [tuple(module.samples(3, unique=True, seed=seed)) for seed in range(200)]
    assert_uniform(runs, list(permutations(runs[0])))


@pytest.mark.parametrize("pooled", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_list_goes_on_with_the_odds_of_the_draws(pooled):
    """Each object is as likely to come next as it is to be drawn, among those left."""
    module = load('S = Seq("a" | "b")', size=2)
    odds = {"": 4, "a": 2, "b": 2, "aa": 1, "ab": 1, "ba": 1, "bb": 1}
    odds = dict.fromkeys(odds, 1) if pooled else odds
    last = dict.fromkeys(odds, 0.0)
    for order in permutations(odds):
        left = accumulate(odds[word] for word in reversed(order))
        last[order[-1]] += prod(odds.values()) / prod(left)
    runs = (
        module.samples(1, range(3), pooled=pooled, unique=True, start=6, seed=seed)
        for seed in range(2000)
    )
    assert_law([next(run).text for run in runs], last)


@pytest.mark.parametrize(
    "spec, size",
    [
        ('S = Seq("a" | "b")', 9),
        ('S = Regex("0|[1-9][0-9]?|1[0-9]{2}|2[0-4][0-9]|25[0-5]")', 3),
        ('S = S * "+" * T | T; T = "x" | "(" * S * ")" | Atom("big", 3)', 7),
        ("S = Seq(Z * m, 2 <= card <= 4) * Seq(A, card >= 2); A = Z | Z^2; m = 1", 9),
        ('S = Seq(Regex("[ab]c?") * B, card <= 2); B = 1 | Z * B * B', 5),
    ],
)
def test_every_object_comes_in_about_as_many_draws(spec, size, monkeypatch):
    module, draws = load(spec, size=size), []
    objects, draw = list(specc.objects(spec, range(size + 1))), module.draw_choices
    monkeypatch.setattr(module, "draw_choices", lambda *a: draws.append(a) or draw(*a))
    drawn = module.samples(len(objects), range(size + 1), unique=True, seed=1)
    assert sorted(s.to_json() for s in drawn) == sorted(s.to_json() for s in objects)
    assert len(draws) < len(objects)


@pytest.mark.parametrize(
    "request_",
    [
        {"size": range(12)},
        {"size": range(12), "pooled": True},
        {"size": 6, "tolerance": 1},
    ],
)
@pytest.mark.parametrize(
    "spec", [BINARY, pytest.param(f"{BINARY}; @weight Z = 2", marks=pytest.mark.slow)]
)
def test_every_object_there_is_and_not_one_more(spec, request_):
    module, given = load(spec), {"unique": True, "seed": 1, **request_}
    drawn = list(module.samples(65, **given))
    assert len(set(drawn)) == 65
    assert list(module.samples(5, start=60, **given)) == drawn[60:]
    with pytest.raises(ValueError, match="66 different objects .* 65"):
        module.samples(6, start=60, **given)


def test_one_derivation_has_many_texts():
    module = load('start: NAME "=" NAME?\nNAME: /[a-c]/\n', format="lark", size=3)
    drawn = module.samples(13, range(4), unique=True, seed=1)
    every = {f"{left}={right}" for left in "abc" for right in ["", *"abc"]}
    assert {next(drawn).text for _ in every} == every
    with pytest.raises(ValueError, match="after 12 objects"):
        next(drawn)


def test_literal_tokens_are_counted_in_advance():
    module = load('start: "a" | "b"\n', format="lark", size=1)
    with pytest.raises(ValueError, match="3 different objects .* 2"):
        module.samples(3, 1, unique=True)


def test_too_few_objects_within_the_slack():
    module = load('W = Seq("a" | "b"); @frequency a = 0.25', size=4)
    drawn = module.samples(5, 4, slack=0, unique=True, seed=1)
    assert {next(drawn).text for _ in range(4)} == {"abbb", "babb", "bbab", "bbba"}
    with pytest.raises(ValueError, match=r"after 4 objects, \d{5} draws"):
        next(drawn)
