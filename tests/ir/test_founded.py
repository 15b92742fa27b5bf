"""Random specifications are refused exactly when they are ill-founded."""

from random import Random

import pytest

import specc

TOP = 12  # beyond the least size of any class made here
RULES = "ABC"
ONE, Z = (1, *[0] * TOP), (0, 1, *[0] * (TOP - 1))
HUGE = (
    10**40
)  # more objects than any of these classes has of one size, if finitely many


def plus(a, b):
    return tuple(min(x + y, HUGE) for x, y in zip(a, b))


def times(a, b):
    sums = (sum(a[k] * b[n - k] for k in range(n + 1)) for n in range(TOP + 1))
    return tuple(min(total, HUGE) for total in sums)


def random_form(rng, depth):
    """Its text, and its series as a function of the rules' series."""
    if not depth or rng.random() < 0.2:
        leaf = rng.choice([*RULES, "Z", "Z", "Z", "1"])
        return leaf, lambda known: known[leaf]
    (a, f), (b, g) = random_form(rng, depth - 1), random_form(rng, depth - 1)
    if rng.random() < 0.1:
        return f"Seq({a}, card <= 1)", lambda known: plus(ONE, f(known))
    sign, operation = rng.choice([("+", plus), ("*", times)])
    return f"({a} {sign} {b})", lambda known: operation(f(known), g(known))


def solution(equations):
    """The counts, by iteration from nothing; None if they grow for ever."""
    known = dict.fromkeys(RULES, (0,) * (TOP + 1)) | {"Z": Z, "1": ONE}
    for _ in range(len(RULES) * (TOP + 2)):
        before = dict(known)
        for name, equation in equations.items():
            known[name] = equation(known)
        if known == before:
            return None if any(HUGE in series for series in known.values()) else known
    return None


def test_against_iterating_the_equations():
    rng, refused = Random(1), 0
    for _ in range(150):
        forms = {name: random_form(rng, 2) for name in RULES}
        rules = [f"{name} = {text}" for name, (text, _) in forms.items()]
        spec = "\n".join(["S = A + B + C", *rules])
        known = solution({name: series for name, (_, series) in forms.items()})
        if known and all(any(known[name]) for name in RULES):
            total = plus(known["A"], plus(known["B"], known["C"]))
            assert specc.count(spec, TOP) == list(total), spec
        else:
            refused += 1
            with pytest.raises(specc.SpecError, match="no objects|infinitely many"):
                specc.count(spec, TOP)
    assert 30 < refused < 120


# Each of these can be as small as the class put in for {}.
TIGHT = [
    *[
        "({} + {z})",
        "(T: {})",
        "({} * 1)",
        "{}^1",
        "({} * Seq({z}))",
        "(Set({z}) * {})",
    ],
    *["Seq({}, card = 1)", "Set({}, 1 <= card <= 3)", "Cycle({})"],
    *["PowerSet({}, card >= 1)"],
]
ADDITIVE = ["Point({})", "Hadamard({}, Seq(Z))", "Subst({}, Z + Z^2)"]
UNIVERSES = {
    "unlabelled": ("", "Z", TIGHT + ADDITIVE),
    "labelled": ("@labelled", "Z", TIGHT + ADDITIVE),
    "multiplicative": ("", "Primes", TIGHT),
}


@pytest.mark.parametrize("universe", UNIVERSES)
def test_a_cycle_through_any_constructors_must_add_to_the_size(universe):
    directive, atom, forms = UNIVERSES[universe]
    rng = Random(2)
    for _ in range(60):
        inner, outer = "S", "B"
        for _ in range(rng.randrange(3)):
            inner = rng.choice(forms).format(inner, z=atom)
            outer = rng.choice(forms).format(outer, z=atom)
        spec = f"{directive}\nS = {atom} + {outer}\nB = {inner}"
        with pytest.raises(specc.SpecError, match="infinitely many"):
            specc.count(spec, 3)
        assert any(specc.count(f"{spec} * {atom}", 3)), spec
