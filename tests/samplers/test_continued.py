"""Tables continued by their asymptotic law, against tables that are filled."""

from random import Random

import pytest
from laws import assert_mean

import specc
from specc.api import system_of
from specc.ir.lower import grammar_of
from specc.model.continued import Continued
from specc.model.recursive import Recursive
from specc.model.run import Request, Run
from specc.oracle.singularity import singularity_of


def continued(spec, digits=17):
    system = system_of(spec, {})
    weights = {key: float(w.value) for key, w in system.settings.weight.items()}
    radius = float(f"{singularity_of(system, weights).radius:.{digits}g}")
    return Continued(Recursive(grammar_of(system, weights), radius), radius)


@pytest.mark.parametrize("digits", [17, 11])
@pytest.mark.parametrize(
    "spec",
    [
        "T = Z + Z*T*T",
        "A = Z + Z*Z*B + Z*A*B; B = Z*Z + Z*A + Z*A*A",
        "P = Point(T); T = Z*Set(T)",
        'S = Seq("a" + "b"*"b") * Seq("c")',
        "S = Set(Seq(Z, card >= 1), card <= 3)",
        "@labelled\nT = Z*Set(T)",
    ],
)
def test_far_coefficients_satisfy_their_equations(spec, digits):
    _, tables = continued(spec, digits).fitted
    far = [(s, n) for s in tables.order for n in (5000, 5001) if s.c[n]]
    assert far
    for series, n in far:
        total = sum(weight for weight, _ in series.choices(n, tables))
        assert total == pytest.approx(series.c[n], rel=3e-9)


def test_draws_have_the_exact_mean():
    method, n = continued("T = Z * Seq(T)"), 3000
    trees = [method.draw(Run(Random(i)), Request(n, n, n))[1] for i in range(40)]
    assert_mean([len(tree[1]) for tree in trees], 3 * (n - 1) / (n + 1))


@pytest.mark.parametrize(
    "spec",
    [
        "S = Seq(Z) * Seq(Z^2601)",
        "T = Z + Z*T*T + Atom(3000)",
        '@weight u = 1e-6\nT = Z + "u"*T + Z*T*T',
        'S = Seq("a", card <= 2600) * Seq("b")',
    ],
)
def test_what_the_tables_cannot_see_is_declined(spec):
    method = continued(spec)
    assert method.draw(Run(Random(1)), Request(5000, 5000, 5000)) is None


@pytest.mark.slow
def test_a_tangled_grammar_reaches_a_large_exact_size():
    rule = "R{0} = Z^{1} + Z * R{2} + Z * R{3} * R{4}".format
    rules = [
        rule(i, 1 + i % 2, (i + 1) % 8, 3 * i % 8, (5 * i + 2) % 8) for i in range(8)
    ]
    assert specc.load("\n".join(rules)).sample(9000, seed=1).counts == {"Z": 9000}
