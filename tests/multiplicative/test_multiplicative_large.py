"""Multiplicative samplers at sizes too large to list, against number theory."""

from functools import cache
from math import exp, gamma, inf, log, pi, prod, sqrt
from random import Random

import mpmath
import pytest
from factorings import Factorings
from forced import forced_module
from laws import LEVEL, assert_law, assert_mean, assert_uniform
from scipy.stats import binomtest

import specc

ORDERED = "F = Seq(Integers \\ {1})"
BRANCHING = "T = Leaf: Integers \\ {1} | Node: T * T"
load = cache(specc.load)


def abscissa(level):
    """Where zeta(s) - 1 is this."""
    return mpmath.findroot(lambda s: mpmath.zeta(s) - 1 - level, (1.5, 3), "anderson")


def slope(s):
    return -mpmath.zeta(s, derivative=1)


def ordered_total(u, lo, hi):
    """With weight u on each factor: Perron's formula, and the residue at the pole."""
    rho = abscissa(1 / u)
    return (hi**rho - lo**rho) / (rho * u * slope(rho))


def branching_total(u, lo, hi):
    """Perron's formula again, and the integral along the cut of the square root."""
    rho = abscissa(1 / (4 * u))

    def jump(t):
        s = rho - t * t
        return t * mpmath.sqrt(4 * u * (mpmath.zeta(s) - 1) - 1) * (hi**s - lo**s) / s

    return mpmath.fsum(jump(mpmath.mpf(k) / 50) for k in range(1, 50))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "total", "digits", "draws"),
    [(ORDERED, ordered_total, 60, 300), (BRANCHING, branching_total, 20, 150)],
)
def test_mean_number_of_factors(spec, total, digits, draws):
    n = 10**digits
    more, less = (total(mpmath.exp(t), n // 2, 3 * n // 2) for t in (1e-4, -1e-4))
    samples = load(spec).samples(draws, n, 0.5, seed=1)
    assert_mean((len(s.word) for s in samples), float(mpmath.log(more / less)) / 2e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        "F = Set(Integers \\ {1})",
        "F = PowerSet(Integers \\ {1})",
        "C = Cycle(Primes)",
        BRANCHING,
    ],
)
def test_sizes_in_a_window_follow_the_counts(spec):
    counts = specc.count(spec, 30_000)
    law = {n: counts[n] for n in range(10_000, 30_001) if counts[n]}
    assert_law([s.size for s in load(spec).samples(400, 20_000, 0.5, seed=1)], law)


def test_trials_favour_neither_end_of_a_window():
    module, counts, rng = load(ORDERED), specc.count(ORDERED, 47), Random(1)
    request = module.Request(32, 16, 47, None, {})
    drawn = [module.trial_choices(rng, request, inf)[0] // 8 for _ in range(6000)]
    assert_law(drawn, {k: sum(counts[8 * k : 8 * k + 8]) for k in range(2, 6)})


@pytest.mark.slow
def test_factored_integers_are_uniform():
    spec = "N = Set(Primes)"
    samples, brute = list(load(spec).samples(300, 10**9, 1, seed=1)), Factorings(spec)
    assert all(brute.measure(s.value)[0] == s.size for s in samples)
    assert_uniform([s.size % 12 for s in samples], range(12))
    assert_uniform([(s.size - 1) // (2 * 10**8) for s in samples], range(10))


def test_huge_factors_are_right_to_the_last_bit():
    """By Dirichlet's hyperbola method, each factor's length is all but uniform."""
    samples = load("P = Integers * Integers").samples(300, 10**60, 1, seed=1)
    pairs = [sample.value for sample in samples]
    huge = [k for pair in pairs for k in pair if k > 2**64]
    for shift in 0, 4, 30, 52:
        assert_uniform([k >> shift & 15 for k in huge], range(16))
    assert_uniform([int(6 * log(a) / log(1.01 * a * b)) for a, b in pairs], range(6))


@pytest.mark.parametrize(
    ("spec", "digits", "tolerance"),
    [(ORDERED, 1000, 0.1), (BRANCHING, 1000, 0.5), ("N = Set(Primes)", 100, 0.5)],
)
def test_the_largest_sizes_are_exact(spec, digits, tolerance):
    sample = load(spec).sample(10**digits, tolerance, seed=1)
    assert abs(sample.size / 10**digits - 1) <= tolerance
    assert prod(sample.word) == sample.size and min(sample.word) > 1


@pytest.mark.parametrize(
    ("spec", "bits", "by_theorem"),
    [
        ("F = Set({2, 3})", 200, True),
        ("F = Seq({2, 3}, card = 500)", 780, False),
        ("F = Seq(Primes) * Seq({2, 3}, card = 300)", 330, False),
        ("F = Set(Integers \\ {1})", 300, False),
    ],
)
def test_the_mean_size_suits_the_request(spec, bits, by_theorem):
    """Theorem 2.2 is about the limit, which a large bounded part is far from."""
    module = specc.load(spec, size=2**bits)
    assert ("Theorem 2.2" in module.parameter_for.__doc__) == by_theorem
    mean = module.samplers_for(bits).dgf_f.bits
    assert mean == pytest.approx(bits, rel=0.1 if by_theorem else 0.003)


def assert_rate(successes, trials, chance, leeway):
    """The theorems give a first term, which is right to within a factor of `leeway`."""
    assert binomtest(successes, trials, chance / leeway, "less").pvalue > LEVEL
    assert binomtest(successes, trials, chance * leeway, "greater").pvalue > LEVEL


def successes(module, samplers, n, trials):
    window = module.DirichletWindow(samplers, n // 2, 3 * n // 2)
    trial = module.DirichletTrial(Random(1))
    return sum(window.attempt(trial) is not None for _ in range(trials))


def window_factor(rho):
    """The proofs' lower bound for a tolerance of 1/2. It is exact for these trials, which
    give every object in the window the probability of the largest."""
    return (1 - 3**-rho) / rho


@pytest.mark.parametrize("digits", [5, 15])
@pytest.mark.parametrize(
    ("spec", "alpha", "order"),
    [(ORDERED, 1, 0), ("P = S * S\nS = Seq(Primes)", 2, 0), (BRANCHING, 0.5, 1)],
)
def test_theorem_2_2(spec, alpha, order, digits):
    """Order 1 turns the exponent -1/2 into 1/2."""
    module, n, trials = load(spec, method="rejection"), 10**digits, 2000 * digits
    rho = module.SINGULARITY
    assert hasattr(module.DirichletSamplers, "mark") == order
    samplers = module.DirichletSamplers(rho + alpha / log(n), {})
    chance = alpha**alpha / exp(alpha) / gamma(alpha) * window_factor(rho) / log(n)
    assert_rate(successes(module, samplers, n, trials), trials, chance, 1.15)


@pytest.mark.slow
@pytest.mark.parametrize("digits", [5, 10, 15])
def test_theorem_2_3(digits):
    """As in the paper's Figure 3. The series is 1/2 - sqrt(-zeta'(rho) (s - rho))."""
    module, n = forced_module(Factorings(BRANCHING).system, 0), 10**digits
    trials = 6000 * digits
    rho = module.SINGULARITY
    steepness = 2 * sqrt(slope(rho))
    s = specc.analyze(BRANCHING, size=n)["parameter"]
    assert s - rho == pytest.approx((steepness / 2 / log(n)) ** 2, rel=1e-4)
    chance = steepness / (2 * sqrt(pi)) * window_factor(rho) / log(n) ** 1.5
    samplers = module.DirichletSamplers(s, {})
    assert_rate(successes(module, samplers, n, trials), trials, chance, 1.15)


def test_stretched_trials_do_not_grow_in_number_at_a_simple_pole():
    module = load(ORDERED)
    for n in 10**10, 10**100:
        samplers = module.samplers_for(n.bit_length())
        assert successes(module, samplers, n, 500) > 20
