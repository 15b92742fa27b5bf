"""Products and balanced classes by their laws of sizes, alone and under constructors."""

from collections import Counter
from math import comb, exp, fsum, log
from random import Random

import pytest
from classes import assert_draws, load
from laws import assert_law

import specc
from specc.model.constructors.balanced import Turns
from specc.plan.products.laws import STIRLING_FROM
from specc.runtime.products import SizeLaw

TREES = "T = Z*Seq(T)"
INNER = {
    "condensed": (f"S = Seq(Hadamard(T, T)); {TREES}", 3),
    "copied": ("S = Cycle(BalancedCycle(a: 1, b: 1))", 4),
    "in a tree": ("S = Z * BalancedSeq(a: 1, b: 1) * Seq(S)", 4),
    "pointed": ("S = Point(Z * BalancedCycle(a: 1, b: 1))", 5),
    "weighted": ('@weight a = 3\nS = BalancedSeq(a: 1, b: 1) * Seq("a" + "c")', 4),
    "labelled": ("@labelled\nS = Set(BalancedCycle(a: 1, b: 1))", 4),
    "distinct": ("S = PowerSet(BalancedCycle(a: 1, b: 1))", 6),
    "finite": ('S = Seq(Hadamard(Z + Z*Z, Seq("a" + "b"*"b")))', 5),
}


@pytest.mark.parametrize("name", INNER)
def test_the_search_is_uniform(name):
    assert_draws(*INNER[name], method="search")


def coefficients_of(turns):
    return turns.profile(STIRLING_FROM)


@pytest.mark.parametrize("n", [0, 1, 15, 16, 17, 500])
def test_the_table_of_words_is_the_multinomial(n):
    words = comb(6 * n, n) * comb(5 * n, 2 * n)
    scaled = log(words * (4 * 27) ** n / 6 ** (6 * n))
    found = coefficients_of(Turns((1, 2, 3), False, False)).scaled(n, n)
    assert found == pytest.approx(scaled, abs=1e-14)


@pytest.mark.parametrize("tilt", [-1.0, -1e-3, -1e-12])
def test_the_quadrature_sums_the_central_binomials(tilt):
    law = SizeLaw(coefficients_of(Turns((1, 1), False, False)), tilt)
    total = fsum(tilt**k / (1, 1, 2, 6)[k] for k in (1, 2, 3)) if tilt > -1e-6 else 0
    assert law.log_total == pytest.approx(-log(-total or 1 - exp(tilt)) / 2, abs=1e-12)


def test_sizes_follow_their_law_far_into_the_tail():
    c = coefficients_of(Turns((1, 1), False, False))
    drawn = Counter(SizeLaw(c, -0.01, lo=3, hi=300).tally(Random(1), 60_000))
    law = {n: comb(2 * n, n) / 4**n * exp(-0.01 * n) for n in range(3, 301)}
    assert_law(list(drawn.elements()), law)


@pytest.mark.parametrize(
    "spec, x",
    [
        (f"H = Hadamard(T, T); {TREES}", 1 / 16),
        ("@weight a = 2\nC = BalancedCycle(a: 1, b: 2)", 0.415),
        ("@labelled\nC = BalancedCycle(a: 1, b: 1)", 0.49),
    ],
)
def test_boltzmann_sizes(spec, x):
    module, rng = load(spec), Random(1)
    counts = specc.count(spec.replace("@weight a = 2", ""), 30)
    scale, law = x * 2 ** (1 / 3) if "weight" in spec else x, {}
    for n, count in enumerate(counts):
        ways = fsum(map(log, range(1, n + 1))) if "labelled" in spec else 0.0
        law |= {n: count * scale**n / exp(ways)} if count else {}
    sizes = [module.boltzmann(x, rng=rng).size for _ in range(300)]
    assert_law([n for n in sizes if n <= 30], law)


def test_rejection_draws_the_size_from_the_boltzmann_law():
    spec = f"H = Hadamard(T, T); {TREES}"
    drawn = load(spec, method="rejection").samples(1500, 30, 0.5, seed=1)
    counts = specc.count(spec, 45)
    assert_law([s.size for s in drawn], {n: counts[n] / 16**n for n in range(15, 46)})


@pytest.mark.slow
def test_the_number_of_components_past_the_tables():
    spec, size = INNER["condensed"][0], 601
    whole, one = (
        specc.count(s, size)[size] for s in (spec, spec.replace("Seq(H", "(H"))
    )
    lengths = [len(s.value) for s in load(spec).samples(250, size, seed=1)]
    assert_law([n == 1 for n in lengths], {True: one, False: whole - one})


@pytest.mark.slow
def test_a_cycle_of_a_finite_product():
    drawn = load("C = Cycle(Hadamard(Z, Seq(Z + Z*Z)))").sample(20_000, seed=1)
    assert len(drawn.value) == 20_000


def test_the_default_size_is_not_that_of_the_empty_word():
    assert specc.load("W = BalancedSeq(a: 10000, b: 1)").SIZE == 10_001


def test_slack_on_an_inner_balanced_class():
    spec = '@frequency c = 0.5\nS = Seq("c" * BalancedSeq(a: 1, b: 1))'
    assert load(spec, size=40).sample(40, 0, slack=0, seed=1).counts["c"] == 20
