"""Substitution, against the composition of power series."""

from fractions import Fraction
from math import factorial

import pytest
from brute import Brute
from laws import assert_uniform

import specc

TOP = 24


class Series(list):
    """A power series, up to the degree TOP."""

    def __add__(self, other):
        return Series(map(sum, zip(self, other)))

    def __mul__(self, other):
        return Series(
            sum(self[k] * other[n - k] for k in range(n + 1)) for n in range(TOP + 1)
        )

    def __call__(self, inner):
        total = constant(0)
        for coefficient in reversed(self):
            total = total * inner + constant(coefficient)
        return total


def constant(value):
    return Series([value] + [0] * TOP)


z, one = Series([0, 1] + [0] * (TOP - 1)), constant(1)


def fixed_point(equation):
    series = constant(0)
    while (better := equation(series)) != series:
        series = better
    return series


@pytest.mark.parametrize(
    "spec, equation",
    [
        ("T = Z + Subst(Z^2 + Z^3, T)", lambda t: z + t(z * z + z * z * z)),
        (
            "T = Z + Subst(Z^2, T) + Subst(Z^3, T)",
            lambda t: z + t(z * z) + t(z * z * z),
        ),
        ("T = Z + Z * Subst(Z + Z^2, T)", lambda t: z + z * t(z + z * z)),
        ("T = 1 + Z * Subst(Z, T)", lambda t: one + z * t),
        ("T = 1 + Z * T * Subst(Z^2, T)", lambda t: one + z * t * t(z * z)),
        ("T = Z + Subst(Z * T, T)", lambda t: z + t(z * t)),
        ("T = Z + Subst(T, Z^2)", lambda t: z + t * t),
        ("T = Z + Subst(U, T); U = Z * Subst(Z^2, T)", lambda t: z + t(z * t(z * z))),
        (
            "T = Z + Subst(Z, U); U = Subst(Z, V); V = Subst(Z^2, T)",
            lambda t: z + t(z * z),
        ),
        (
            "T = Z^5 + Subst(Z + Z, Z * Subst(Z^2, T))",
            lambda t: z * z * z * z * z + (z * t(z * z))(z + z),
        ),
    ],
)
def test_recursive_substitutions_have_the_counts_of_their_equations(spec, equation):
    assert specc.count(spec, TOP) == fixed_point(equation)


def test_two_three_trees():
    """OEIS A014535."""
    counts = specc.count("T = Z + Subst(Z^2 + Z^3, T)", 15)
    assert counts[1:] == [1, 1, 1, 1, 2, 2, 3, 4, 5, 8, 14, 23, 32, 43, 63]


def test_labelled_substitution_composes_exponential_series():
    exp = Series(Fraction(1, factorial(n)) for n in range(TOP + 1))
    bell = [c * factorial(n) for n, c in enumerate(exp(exp + constant(-1)))]
    assert (
        specc.count("S = Subst(Set(Z, card >= 1), Set(Z))", TOP, labelled=True) == bell
    )


def test_each_letter_of_a_string_is_replaced():
    strings = Series(specc.count('S = Regex("([ab]|ab|cc)*")', TOP))
    spec = 'S = Subst(Z + Z^2, Regex("([ab]|ab|cc)*"))'
    assert specc.count(spec, TOP) == strings(z + z * z)
    sample = specc.load('S = Subst(Z^2, Regex("ab"))').sample()
    assert sample.value == ("a", ("Z", "Z"), ("b", ("Z", "Z"), (0,)))


def test_unlabelled_substitution_keeps_symmetries():
    substituted = specc.count('S = Subst("a" + "b", Cycle(Z))', 8)
    assert substituted == [0, 2, 3, 4, 6, 8, 14, 20, 36]


@pytest.mark.parametrize(
    "spec, size",
    [
        ('S = Subst("x" + Z^2, Regex("[ab]*c?"))', 3),
        ("T = Z + Subst(Z^2, T) + Subst(Z^3, T)", 36),
    ],
)
def test_samples_are_uniform(spec, size):
    draws = [sample.value for sample in specc.load(spec).samples(300, size, seed=1)]
    assert_uniform(draws, Brute(spec).objects(size))


@pytest.mark.parametrize(
    "spec",
    [
        "T = Z + Subst(Z, T)",
        "T = Z^9 + Subst(Z + Z^2, T)",
        "T = 1 + Subst(Z^2, T)",
        "T = Z + Z * Subst(1 + Z, T)",
        "T = Z + Subst(T, T)",
        "T = Z + Subst(Z^2, T) + Subst(Z, T) + Subst(Z^3, T)",
        "T = Z + Subst(Z, U); U = Z^2 + Subst(Z, T)",
    ],
)
def test_substitutions_that_need_not_grow_are_refused(spec):
    with pytest.raises(specc.SpecError, match="infinitely many objects"):
        specc.count(spec, 5)


def test_past_the_unrolled_sizes_there_is_an_error_and_no_wrong_count():
    with pytest.raises(specc.SpecError, match="can be counted up to size"):
        specc.count("T = Z + Z * Subst(Z, T)", 5000)


@pytest.mark.parametrize("body", ["Point(Z)", "Hadamard(Z, Z)", "BalancedSeq(a: 1)"])
def test_what_cannot_be_substituted_into(body):
    with pytest.raises(specc.SpecError, match="Subst on line 1 cannot") as caught:
        specc.count(f"S = Subst(Z^2, B)\nB = {body}", 3)
    assert caught.value.span.text == body
    assert specc.count(f"S = Subst({body} * Z, Z^2)", 4)[4] > 0
