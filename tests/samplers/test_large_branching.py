"""The oracle and samplers of large non-linear systems, forced on small ones."""

from math import factorial, inf, log
from random import Random

import numpy as np
import pytest
from classes import CLASSES, assert_draws, law_of, load
from large import as_large, load_large
from laws import assert_law

import specc
from specc.oracle.arrays.lengths import Lengths
from specc.oracle.arrays.sparse import Elimination
from specc.runtime.boltzmann.lengths import CYCLE, SEQUENCE, SET, Length

NAMES = [
    *("motzkin", "plane", "two types", "forest", "trees of trees", "weighted tree"),
    *("cayley", "mappings", "involutions", "set partitions", "surjections"),
    *("polya", "unordered binary", "series reduced", "mobiles", "weighted set"),
]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_radius_is_the_general_oracles(name):
    spec, _ = CLASSES[name]
    module = load_large(spec, method="rejection")
    assert pytest.approx(load(spec).SINGULARITY, rel=1e-9) == module.SINGULARITY


@pytest.mark.parametrize("name", NAMES)
def test_exact_size(name):
    spec, size = CLASSES[name]
    brute, law = law_of(spec, size)
    module = load_large(spec, method="rejection")
    drawn = module.samples(10 * len(law) + 100, size, seed=name)
    assert_law([brute.normal(s.value) for s in drawn], law)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_boltzmann_between_known_parameters(name):
    spec, size = CLASSES[name]
    module, rng, law = load_large(spec, method="rejection"), Random(name), {}
    x = 0.8 * min(module.SINGULARITY, 2)
    for n in range(size + 1):
        brute, weights = law_of(spec, n)
        scale = x**n / (factorial(n) if brute.labelled else 1)
        law.update({value: weight * scale for value, weight in weights.items()})
    drawn = [module.boltzmann(x, rng=rng) for _ in range(1000)]
    assert_law([brute.normal(s.value) for s in drawn if s.size <= size], law)


@pytest.mark.parametrize("name", ["two types", "cayley", "set partitions", "forest"])
def test_search_on_counts_where_there_are_few_knots(name):
    spec, size = CLASSES[name]
    module, (brute, law) = load_large(spec, False, method="search"), law_of(spec, size)
    drawn = module.samples(10 * len(law) + 100, size, seed=name)
    assert_law([brute.normal(s.value) for s in drawn], law)
    assert module.sample(5001, seed=1).size == 5001


def test_frequencies_and_slack():
    spec = "@size 1000\n@frequency U = 1/2\nM = Z | U: Z*M | Z*M*M"
    with as_large():  # Leaves, unary and binary nodes are then as 1 : 2 : 1.
        assert specc.analyze(spec)["weights"]["U"] == pytest.approx(2, rel=0.01)
    module = load_large(spec)
    assert module.sample(14, slack=0, seed=1).counts["U"] == 7
    with pytest.raises(ValueError, match="nearest sizes are 10 and 14"):
        module.sample(12, slack=0)


def test_two_hundred_entangled_rules():
    """Whatever the rules refer to, each has the equation of Motzkin trees."""
    pick = Random(1).randrange
    spec = "\n".join(
        f"A{i} = Z | Z * A{(i + 1) % 200} | Z * A{pick(200)} * A{pick(200)}"
        for i in range(200)
    )
    module = specc.load(spec)
    assert pytest.approx(1 / 3, rel=1e-10) == module.SINGULARITY
    _, law = law_of("M = Z | Z*M | Z*M*M", 5)
    assert_law([s.value for s in module.samples(300, 5, seed=1)], law)
    assert 9000 <= module.sample(10_000, 0.1, seed=1).size <= 11_000


@pytest.mark.parametrize("shape", [SEQUENCE, SET, CYCLE])
@pytest.mark.parametrize(("lo", "hi"), [(1, inf), (2, inf), (40, inf), (2, 9)])
def test_series_of_collections(shape, lo, hi):
    items = [1e-9, 0.1, 0.5, 0.9, 0.999] + [7.0, 54.0, 400.0] * (
        shape is SET or hi < inf
    )
    with np.errstate(all="ignore"):
        logs, means = Lengths(shape, lo, hi)(np.log(items))
    laws = [Length(log(item), shape, lo, hi) for item in items]
    assert logs == pytest.approx([law.log_total for law in laws], rel=1e-12, abs=1e-12)
    assert means == pytest.approx([law.mean() for law in laws], rel=1e-9)


@pytest.mark.parametrize("degree", [1, 3, 30])
def test_sparse_solver(degree):
    rng, n = np.random.default_rng(degree), 400
    rows, columns = np.repeat(np.arange(n), degree), rng.integers(n, size=n * degree)
    entries, right = rng.random(n * degree) / degree, rng.random(n)
    matrix = np.identity(n)
    np.subtract.at(matrix, (rows, columns), entries)
    found = Elimination(rows, columns, n).factors(entries).solve(right, 1e-12)
    assert found == pytest.approx(np.linalg.solve(matrix, right), rel=1e-9)


def test_tables_stand_in_where_rejection_cannot_reach():
    """The singularity is that of objects far larger than the one asked for."""
    rules = 'S = M | Atom(500) * H; M = Z + Z*M + Z*M*M; H = Z + "a"*H*H'
    module = load_large(f"@weight a = 1e9\n{rules}")
    _, law = law_of("M = Z + Z*M + Z*M*M", 6)
    assert_law([s.value[1] for s in module.samples(300, 6, seed=1)], law)
    assert module.sample(499, seed=1).value[0] == 0


def test_trees_of_bounded_height():
    """The largest has 2^1100 leaves, which no float can hold."""
    rules = [f"A{i} = Z | Z * A{i + 1} * A{i + 1}" for i in range(1100)]
    module = specc.load("\n".join([*rules, "A1100 = Z"]))
    _, law = law_of("A = Z | Z*A*A", 7)
    assert_law([s.value for s in module.samples(100, 7, seed=1)], law)
    assert module.boltzmann(0.4, seed=1).size % 2


def test_a_recursive_bounded_set_has_symmetries_at_every_depth():
    """Two equal halves of equal halves need the fourth power of x, and so on."""
    assert_draws("T = Z + Set(T, card = 2)", 8, method="search")
