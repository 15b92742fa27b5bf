"""Equations, closed forms and exact singularities, read back from their text."""

import re

import mpmath
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import specc
from specc.api import system_of
from specc.ir.weights import Weights
from specc.oracle.singularity import Kind, Singularity
from specc.symbolic.report.facts import Analysis
from specc.symbolic.report.formulas import formula_facts

TERMS = 14  # of each series, and of each infinite sum
BUILT_IN = (
    "exp log sqrt Sum Derivative Subs LambertW hyper totient factorial ceiling floor"
)


def parsed(text, rules=()):
    names = {name: sp.Function(name) for name in [*rules, "coeff"]}
    return sp.sympify(text, locals={"S": sp.Function("S"), **names})


def value(formula, scope):
    """In mpmath. `scope` has the symbols' values, and the rules' series by name."""

    def inner(part, symbol):
        return lambda x: value(part, {**scope, symbol: x})

    name, args = formula.func.__name__, formula.args
    if formula.is_Symbol:
        return scope[formula]
    if formula.is_Rational:
        return mpmath.mpf(formula.p) / formula.q
    if formula.is_Atom:
        return TERMS if formula == sp.oo else mpmath.mpf(sp.N(formula, 50))
    if name == "Sum":
        k, lo, hi = formula.limits[-1]
        body = sp.Sum(args[0], *args[1:-1]) if args[2:] else args[0]
        ks = range(int(value(lo, scope)), int(value(hi, scope)) + 1)
        return sum(map(inner(body, k), map(mpmath.mpf, ks)))
    if name == "Derivative":
        ((z, order),) = formula.variable_count
        return mpmath.diff(inner(args[0], z), scope[z], int(order))
    if name == "Subs":
        return inner(args[0], args[1][0])(value(args[2][0], scope))
    if name == "coeff":
        m = int(value(args[2], scope))
        return mpmath.diff(inner(args[0], args[1]), 0, m) / mpmath.factorial(m)
    if name == "hyper":
        lists = ([value(a, scope) for a in row] for row in args[:2])
        return mpmath.hyper(*lists, value(args[2], scope))
    numbers = [value(arg, scope) for arg in args]
    if isinstance(formula, AppliedUndef):
        return scope[name](*numbers)
    special = {
        "Add": lambda *xs: mpmath.fsum(xs),
        "Mul": lambda *xs: mpmath.fprod(xs),
        "Pow": mpmath.power,
        "LambertW": mpmath.lambertw,
        "ceiling": mpmath.ceil,
        "totient": lambda k: int(sp.totient(int(k))),
    }
    return (special.get(name) or getattr(mpmath, name))(*numbers)


def series_of(spec, start):
    counts = specc.count(spec, TERMS, start=start)
    if system_of(spec, {}).settings.labelled:
        counts = [count / mpmath.factorial(n) for n, count in enumerate(counts)]
    return lambda z: mpmath.polyval(counts[::-1], z)


@mpmath.workdps(50)
def check_formulas(spec):
    """Each equation between the written rules, and the closed form, fit the counts."""
    system = system_of(spec, {})
    near = Singularity(
        mpmath.mpf(0.1), Kind.PEAKED, exact=False
    )  # which saves the oracle
    analysis = Analysis(formula_facts(system, Weights(system), near)[0])
    sides = [equation.split("(z) = ") for equation in analysis.equations]
    names, written = [name for name, _ in sides], system.rules
    z = mpmath.mpf(1) / 2000
    scope = {n: series_of(spec, n) for n in names if n in written}
    scope[sp.Symbol("z")] = z
    if analysis.closed_form:
        sides.append([system.start, analysis.closed_form])
    checked = 0
    for name, text in sides:
        if {name, *re.findall(r"(\w+)\(", text)} <= {
            *scope,
            *BUILT_IN.split(),
            "coeff",
        }:
            error = value(parsed(text, names), scope) - scope[name](z)
            assert abs(error) < 1e-32, f"{name}(z) = {text}"
            checked += 1
    return checked


def same(text, expected):
    return sp.simplify(parsed(text) - parsed(expected)) == 0


L = "@labelled\n"
PART = "Seq(Z, card >= 1)"
CATALAN = "B = 1 + Z*B*B"
BOUNDS = ["", ", card >= 3", ", card = 4", ", 2 <= card <= 5", ", 2 <= card <= 8"]


@pytest.mark.filterwarnings("ignore::specc.errors.SpecWarning")
@pytest.mark.parametrize(
    "spec",
    [
        *(
            f"{universe}S = {kind}(A{bound}); A = Z + Z*A + Z*Z"
            for universe in ("", L)
            for kind in ("Seq", "Set", "Cycle", "PowerSet")
            for bound in BOUNDS
            if not (universe and kind in ("Seq", "PowerSet"))
        ),
        "S = Seq(1 + Z, card <= 9) * Seq(Epsilon, card <= 9)",
        "S = Set(Z + Z^2 + Z^2, card >= 2) * PowerSet(Z + Z^3) * Cycle(Z^2)",
        f"S = Set(Set({PART}, card >= 1), card <= 2)",
        f"S = Set(C); C = Cycle({PART})",
        f"S = Point(Point(B)); {CATALAN}",
        "S = Set(Point(T), card = 2); T = Z*Set(T)",
        f"S = Set(Point(B), card = 2); {CATALAN}",
        "P = Z + Z*Point(P)",
        "T = Z + Subst(Z*Z + Z*Z*Z, T)",
        f"S = Subst({PART}, B); {CATALAN}",
        'S = Regex("(a|bc)*a?")',
        "A = Z + Z*B*B; B = Z + Z*A",
        "A = Z + Z*B*A; B = Z*Z + Z*B*A + Z*B",
        L + "T = Z + Z*Set(T*Z)",
        L + "T = Z + Set(T, card >= 2)",
        "S = BalancedSeq(a: 1, b: 1) * BalancedSeq(a: 1, b: 2, c: 1) * BalancedSeq(a: 1)",
        "S = BalancedCycle(a: 1, b: 2) + BalancedSeq(a: 1, b: 18)",
        "S = Z + Seq(Z * (BalancedSeq(a: 1, b: 1) + Point(Seq(Z + Z))), card >= 2)",
        L + "S = BalancedCycle(a: 1, b: 1)",
        "S = Hadamard(F, F, Seq(Z + Z)); F = Seq(Z + Z*Z)",
        "S = Seq(Z * Hadamard(Z^3 + Seq(Z*Z), Z * Seq(Z + Z^3)))",
    ],
)
def test_formulas_fit_the_counts(spec):
    assert check_formulas(spec)


@pytest.mark.parametrize(
    "spec, form",
    [
        (CATALAN, "(1 - sqrt(1 - 4*z))/(2*z)"),
        ("T = Z * Seq(T)", "(1 - sqrt(1 - 4*z))/2"),
        (L + "T = Z * Set(T)", "-LambertW(-z)"),
        (L + "S = Set(Cycle(Z, card >= 2))", "exp(-z)/(1 - z)"),
        (L + "S = Seq(Set(Z, card >= 1))", "1/(2 - exp(z))"),
        ("S = Set(Z + Z^2)", "1/((1 - z)*(1 - z**2))"),
        ('S = Regex("(a|ba)*")', "1/(1 - z - z**2)"),
        ('@weight a = 1/3\nS = Seq("a" + "b")', "3/(3 - 4*z)"),
        ('@weight a = 2\nS = Set("a" + "b")', "1/((1 - 2*z)*(1 - z))"),
        ("S = BalancedSeq(a: 2, b: 2)", "1/sqrt(1 - 4*z**2)"),
        ("S = BalancedSeq(a: 1, b: 1, c: 1)", "hyper((1/3, 2/3), (1,), 27*z**3)"),
        (
            "S = Hadamard(F, F); F = Seq(Z + Z*Z)",
            "(1 - z)/((1 + z)*(1 - 3*z + z**2))",
        ),
        ("hadamard = Z + Z*coeff; coeff = Z*hadamard", "z/(1 - z**2)"),
    ],
)
def test_closed_forms(spec, form):
    assert same(specc.analyze(spec).closed_form, form)


@pytest.mark.parametrize("spec", ["T = Z * Set(T)", "T = Z + T*T*T + T*T*T*T*T"])
def test_no_closed_form(spec):
    assert specc.analyze(spec).closed_form is None


DRUNK = "D = 1 + Z*D + Z*Z*D + Z*Z*D*Z*D"


@pytest.mark.parametrize(
    "spec, exact",
    [
        ("T = 1 + Z*T*T*T", "4/27"),
        ("T = Z + Z*T*T*T", "2**(2/3)/3"),
        ("S = Seq(Z + Z*Z)", "(sqrt(5) - 1)/2"),
        ("S = Seq(T + T); T = Z + T*T*T", "3/8"),
        ("A = B + Z*A*A*Z; B = Z + Z*B*B", "1/2"),
        (DRUNK, "(3 - sqrt(5))/2"),
        (f"S = Hadamard(D, D); {DRUNK}", "(7 - 3*sqrt(5))/2"),
        ("S = BalancedCycle(a: 1, b: 2)", "2**(2/3)/3"),
        ('@weight a = 3\nS = Set("a" + "b")', "1/3"),
        (L + "S = Seq(Set(Z, card >= 1))", "log(2)"),
        (L + "S = Seq(Cycle(Z))", "1 - exp(-1)"),
        (L + "S = Seq(Z * Set(Z))", "LambertW(1)"),
        (L + "T = Z + Set(T, card >= 2)", "2*log(2) - 1"),
        (L + "T = Z * Set(T, card <= 2)", "sqrt(2) - 1"),
        (L + "S = Seq(T + T); T = Z * Set(T)", "exp(-1/2)/2"),
    ],
)
def test_exact_singularities(spec, exact):
    analysis = specc.analyze(spec)
    assert abs(sp.N(parsed(analysis.exact_singularity) - parsed(exact), 40)) < 1e-35
    assert analysis.singularity == float(sp.N(parsed(exact), 40))


def test_a_singularity_without_radicals_is_given_by_its_polynomial():
    exact = specc.analyze("S = Seq(Z + Z^2 + Z^3)").exact_singularity
    assert exact == "a root of 1 - z - z**2 - z**3"


def test_weights_are_raised_to_the_number_of_copies():
    (equation,) = specc.analyze('@weight a = 2\nT = ("a" + "b") * Set(T)').equations
    left, right = equation.split(" = ")
    assert left == "T(z, p)"
    assert same(right, "(2**p*z + z) * exp(Sum(T(z**k, k*p)/k, (k, 1, oo)))")


def test_rules_that_specc_made_have_plain_names():
    spec = f'S = Subst(Z + Z*Z, B) * Regex("(a|ab|b*c)*"); {CATALAN}'
    names = [equation.partition("(")[0] for equation in specc.analyze(spec).equations]
    assert names[:3] == ["S", "B_1", "Regex_1"]
    assert specc.analyze("T = Z + Subst(Z^2 + Z^3, T)").equations == [
        "T(z) = T(z**2 + z**3) + z"
    ]
