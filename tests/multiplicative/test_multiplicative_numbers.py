"""Primality, factoring and the zeta laws, against SymPy and mpmath."""

from math import log2, prod
from random import Random

import mpmath
import pytest
import sympy
from laws import assert_law, assert_uniform

from specc.oracle.abscissa import zeta
from specc.runtime.multiplicative import primes as primality
from specc.runtime.multiplicative.primes import (
    Allowance,
    OutOfReachError,
    factorization,
    is_prime,
)
from specc.runtime.multiplicative.trials import DirichletTrial, record_size
from specc.runtime.multiplicative.zeta import CELL_BITS, GIANT_BITS, PrimeLaw, ZetaLaw


def test_small_primes():
    assert list(filter(is_prime, range(-2, 20_000))) == list(sympy.primerange(20_000))


def test_each_half_of_baillie_psw_has_its_known_pseudoprimes():
    """A001262 and A217255 in the OEIS."""
    odd = [n for n in range(15, 20_000, 2) if not sympy.isprime(n)]
    miller = [2047, 3277, 4033, 4681, 8321, 15841]
    lucas = [5459, 5777, 10877, 16109, 18971]
    assert list(filter(primality.passes_miller, odd)) == miller
    assert list(filter(primality.passes_lucas, odd)) == lucas


def test_large_primes_and_strong_pseudoprimes():
    for n in 3825123056546413051, 318665857834031151167461, 2**67 - 1, 2**128 + 1:
        assert primality.passes_miller(n) and not is_prime(n)
    assert is_prime(2**521 - 1) and not is_prime((2**61 - 1) ** 2)
    for start in 4096**2 - 500, 2**64 - 500, 10**50:
        numbers = range(start, start + 1500)
        assert list(filter(is_prime, numbers)) == list(filter(sympy.isprime, numbers))


def test_factorization():
    rng = Random(1)
    for _ in range(60):
        primes = [sympy.nextprime(rng.getrandbits(rng.randint(1, 22))) for _ in "abc"]
        exponents = {p: rng.randint(1, 3) for p in primes} | {
            2**89 - 1: rng.randint(1, 2)
        }
        n = prod(p**k for p, k in exponents.items())
        assert factorization(n, Allowance(1e7)) == exponents


def test_factoring_stops_at_its_allowance_unless_given_a_hint():
    p, q = 2**89 - 1, 2**107 - 1
    with pytest.raises(OutOfReachError, match="too hard to factor"):
        factorization(p * q, Allowance(1e4))
    assert factorization(p * q, Allowance(1e4), [3 * p]) == {p: 1, q: 1}


@pytest.mark.parametrize("s", [1.001, 1.4, 3.0, 30.0])
@pytest.mark.parametrize("primes", [False, True])
def test_series_and_their_derivatives(primes, s):
    whole = mpmath.primezeta if primes else mpmath.zeta
    total = (PrimeLaw if primes else ZetaLaw)(s, 1, (3, 8191)).total

    def series(s):
        return whole(s) - mpmath.mpf(3) ** -s - mpmath.mpf(8191) ** -s

    with mpmath.workdps(30):
        exact, bits = series(s), -mpmath.diff(series, s, h=1e-13) / mpmath.log(2)
        assert abs(zeta(mpmath.mpf(s), primes) / whole(s) - 1) < 1e-20
    assert mpmath.exp(total.log) == pytest.approx(exact, rel=1e-12)
    assert total.bits == pytest.approx(bits / exact, rel=1e-11)


@pytest.mark.parametrize("s", [1.0001, 1.01, 1.2])
def test_the_share_of_giant_primes(s):
    giants, y = PrimeLaw(s, 1).parts[-1], (s - 1) * GIANT_BITS * mpmath.log(2)
    assert mpmath.exp(giants.log) == pytest.approx(mpmath.e1(y), rel=1e-12)
    bits = GIANT_BITS * mpmath.exp(-y) / y / mpmath.e1(y)
    assert giants.bits == pytest.approx(bits, rel=1e-12)


each_law = pytest.mark.parametrize(
    ("primes", "order"), [(False, 0), (False, 1), (True, 0), (True, 1)]
)


def past_the_table(primes, s, tail, order, draws):
    """Trials of one number each, from a law whose table ends at 16 and which has no 20."""
    law, rng = (PrimeLaw if primes else ZetaLaw)(s, 1, (20,)), Random(1)
    law.octave = 4 if primes or not tail else GIANT_BITS
    trials = [DirichletTrial(rng) for _ in range(draws)]
    for trial in trials:
        law.draw_tail(tail, trial, order)
    return trials


@each_law
def test_ordinary_numbers(primes, order):
    trials = past_the_table(primes, 2.2, 0, order, 4000)
    assert all(trial.lands(0, GIANT_BITS) for trial in trials)
    numbers = sympy.primerange(16, 2000) if primes else set(range(16, 2000)) - {20}
    drawn = [k for trial in trials if (k := record_size(trial.record)) < 2000]
    assert_law(drawn, {k: k**-2.2 * log2(k) ** order for k in numbers})


@each_law
@pytest.mark.parametrize(("s", "step"), [(1.005, 16), (2.0, 0.125)])
def test_the_lengths_of_giants(primes, order, s, step):
    """Primes have density 1 / ln x. The last of the classes is open-ended."""
    trials = past_the_table(primes, s, 1, order, 4000)
    drawn = [min((trial.bits - GIANT_BITS) // step, 24) for trial in trials]
    edges = [(GIANT_BITS + i * step) * (s - 1) * mpmath.log(2) for i in range(25)]
    tails = [mpmath.gammainc(1 + order - primes, edge) for edge in edges] + [0]
    assert_law(drawn, {i: tails[i] - tails[i + 1] for i in range(25)})


def test_giant_primes():
    law, rng = PrimeLaw(1.01, 1), Random(1)
    primes = [
        law.giant(1 << CELL_BITS, GIANT_BITS - CELL_BITS, 0, rng) for _ in range(200)
    ]
    assert all(
        sympy.isprime(p) and p >> GIANT_BITS - CELL_BITS == 2**24 for p in primes
    )
    assert_uniform([p % 30 for p in primes], [1, 7, 11, 13, 17, 19, 23, 29])
