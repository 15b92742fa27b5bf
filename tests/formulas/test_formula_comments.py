"""The mathematics that heads a module."""

import subprocess
import sys
from math import factorial
from pathlib import Path

import pytest
import sympy as sp
from brute import Brute
from hypothesis import given, settings
from hypothesis import strategies as st

from specc.codegen.emit import code_of
from specc.ir.build import build
from specc.oracle.solution import solution_of
from specc.plan.formulas import formulas_for, singularity_form
from specc.symbolic.functions.printer import python
from specc.syntax.readers import read

SPECS = Path(__file__).parents[2] / "specs"
Z, Y = sp.symbols("z y")


def formulas(spec):
    system = build(read(spec), {})
    solution = solution_of(system)
    return formulas_for(system, solution.weights, solution.singularity)


def test_motzkin_trees():
    parts = formulas(SPECS / "motzkin.cs")
    assert code_of(parts).splitlines()[1:] == [
        "# > Tree(z) = z + z*Tree(z) + z*Tree(z)^2",
        "# In closed form:",
        "# > Tree(z) = (1 - z - sqrt(1 - 2*z - 3*z^2))/(2*z)",
    ]
    assert singularity_form(parts) == "1/3"


@pytest.mark.parametrize(
    "name", ["arithmetic", "dyck", "lambda_terms", "set_partitions"]
)
def test_a_printed_closed_form_has_the_counts_as_its_coefficients(name):
    (part,), brute = formulas(SPECS / f"{name}.cs"), Brute(SPECS / f"{name}.cs")
    form = sp.sympify(part.solutions[0].partition(" = ")[2])
    series = sp.series(form, Z, 0, 6).removeO()
    units = [factorial(n) if brute.labelled else 1 for n in range(6)]
    assert [series.coeff(Z, n) * unit for n, unit in enumerate(units)] == brute.counts(
        5
    )


FORMULAS = st.recursive(
    st.sampled_from([Z, Y, sp.Integer(2), sp.Integer(-1), sp.Rational(-2, 3)]),
    lambda part: st.builds(sp.Add, part, part)
    | st.builds(sp.Mul, part, part)
    | st.builds(sp.Pow, part, st.sampled_from([2, -1, -2, sp.S.Half, -sp.S.Half, Y])),
    max_leaves=8,
)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(FORMULAS.filter(lambda f: not f.has(sp.zoo, sp.nan, sp.I)))
def test_printed_text_means_its_formula(formula):
    point = {Z: sp.Rational(3, 7), Y: sp.Rational(5, 11)}
    value = complex(sp.sympify(python(formula)).subs(point))
    assert value == pytest.approx(complex(formula.subs(point)))


def test_sympy_is_not_loaded_for_a_system_too_large_to_read():
    rules = "\n".join(f"R{i} = Z | Z * R{(i + 1) % 25}" for i in range(25))
    program = f"""
import sys
from specc.ir.build import build
from specc.oracle.solution import solution_of
from specc.plan.formulas import boltzmann_for, formulas_for
from specc.plan.layout import Layout
from specc.syntax.readers import read

system = build(read({rules!r}), {{}})
known = solution_of(system).weights, solution_of(system).singularity
assert formulas_for(system, *known) == ()
assert boltzmann_for(system, Layout(system), *known) is None
assert "sympy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
