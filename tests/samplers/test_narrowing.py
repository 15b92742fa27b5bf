"""Sizes at which the alternative that grows fastest has no object."""

from random import Random

import pytest
from classes import law_of, load
from laws import assert_law, assert_mean

import specc

CASES = {
    "even words": ('S = Seq("a"*"a" + "b"*"b") + "c"*Seq(("c" + "d")^2)', 8),
    "no trees": ('S = T + Seq("a"*"a" + "b"*"b"); T = Z + Z*T*T + Z*Z*T', 8),
    "in a product": ("S = Seq(Z*Z + Z*Z) * (Z + Z*Z*T); T = Z*Z*Seq(T)", 9),
    "nothing to drop": ("T = Z + Z*T + Z*T*T", 6),
    "past a small case": ('S = Z + Atom("x", 5) * T; T = Z * Set(T)', 10),
}


@pytest.mark.parametrize("name", CASES)
def test_the_narrowed_search_is_uniform(name):
    spec, size = CASES[name]
    module, (brute, law) = load(spec, size=size), law_of(spec, size)
    whole = module.SAMPLER.method
    oracle = module.NarrowOracle(whole.oracle, size, size)
    tuned, run = module.Tuned(oracle, whole.tables), module.Run(Random(name))
    drawn = [tuned.searched(run, module.Request(size, size, size)) for _ in range(600)]
    assert_law([brute.normal(value) for _, value in drawn], law)


def test_the_slower_alternative_is_reached_at_a_large_size():
    drawn = load(CASES["even words"][0]).samples(6, 100_000, seed=1)
    assert_mean([sample.counts["a"] for sample in drawn], 50_000)


@pytest.mark.parametrize(
    "spec, size",
    [
        ("S = Z + Atom(100000) * T; T = Z + Z*T*T", 200_001),
        ("S = Set(Z^2) + Z*T; T = Z*Z*Set(T)", 100_000),
        ("@labelled\nS = Set(T, card = 1000); T = Z*Set(T)", 1500),
    ],
)
def test_sizes_that_the_singularity_does_not_suit(spec, size):
    assert load(spec).sample(size, seed=1).size == size


@pytest.mark.parametrize(
    "spec",
    [
        'S = A: Seq("a" + "b") | B: Z^200 * Seq("a" + "b" + "c")',
        'S = Seq("a" + "b") * U; U = A: 1 | B: Z^200 * Seq("a" + "b" + "c")',
        "S = A: Set(Seq(Z, card >= 1)) | B: Z^468 * Seq(Z + Z)",
    ],
)
@pytest.mark.slow
def test_rivals_that_tie_at_a_size_that_is_most_unlikely(spec):
    size, only = 540, spec.replace("| B: Z^", "| B: Atom(1000) * Z^")
    whole, first = specc.count(spec, size)[size], specc.count(only, size)[size]
    assert 0.01 < first / whole < 0.99
    drawn = [sample.counts["A"] for sample in load(spec).samples(40, size, seed=1)]
    assert_law(drawn, {1: first, 0: whole - first})


@pytest.mark.slow
def test_a_cycle_whose_only_object_is_one_bead_repeated():
    spec = 'S = A: Cycle(Z + Z^1000) | B: Z^449 * Seq("a" + "b" + "c")'
    drawn = load(spec).samples(30, 449, seed=1)
    assert_law([sample.counts["A"] for sample in drawn], {0: 1, 1: 1})


def test_trees_are_not_unrolled():
    """It would drop nothing, and give the planner thousands of terms to weigh."""
    module = load("A = Z + Z^2*B + Z*A*B; B = Z^2 + Z^3*A + Z*A*A")
    root = module.SAMPLER.method.oracle.expansion(1).root
    assert module.narrowed(root, 500, 500)[0] is root
