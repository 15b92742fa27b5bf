"""Within the stated limits specifications work; past them they are refused cheaply."""

import subprocess
import sys
from math import comb

import pytest

import specc

PAST = {
    "S = Z^1000000000": "limit of 10000",
    "S = Seq(Z, card = 1000000000)": "limit of 10000",
    "S = Set(Z, card <= 1e9)": "limit of 1000",
    "S = BalancedSeq(a: 1000000000, b: 1)": "limit of 10000",
    "S = Atom(1e999)": "limit of 1000000",
    "S = ((Z^1000)^1000)^1000": "limit of 10000000 atoms",
    "S = ((1^1000)^1000)^1000": "limit of 10000000 parts",
    "S = " + " + ".join(["Z^10000"] * 200): "factors in all",
    "S = Z^" + "9" * 30_000: "digits",
    "@size 1e99999999999\nS = Seq(Z)": "must be a number",
    'S = Subst(Z, Regex("[一-龥]{20}"))': "substitutions copy over the limit",
    "@size 1e9\nS = Seq(Z)": "limit",
    'S = Regex("(a{999}){999}")': "20000 states",
    'S = Regex("' + "(" * 5000 + ")" * 5000 + '")': "nested too deeply",
}
CAPPED = """
import resource, sys, specc
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for spec in sys.stdin.read().split("|||"):
    try:
        specc.compile(spec)
    except specc.SpecError as error:
        print(error.line, error.cause)
"""


@pytest.mark.slow
def test_refusals_under_a_cap_on_memory_and_time():
    pytest.importorskip("resource")
    command, specs = [sys.executable, "-c", CAPPED], "|||".join(PAST)
    run = subprocess.run(command, input=specs, text=True, capture_output=True)
    assert not run.returncode, run.stderr
    for line, cause in zip(run.stdout.splitlines(), PAST.values(), strict=True):
        assert line.startswith("1 ") and cause in line


def nested(form, depth):
    before, after = form.split("_")
    return f"S = {before * depth}Z{after * depth}"


@pytest.mark.parametrize(
    "form, size", [("Prod(Z, _)", 201), ("(Z + Z * _)", 150), ("Subst(_, Z * m)", 1)]
)
def test_nesting_200_deep(form, size):
    spec = nested(form, 200) + "; m = 1" * ("m" in form)
    assert specc.count(spec, size)[size] == 1
    assert specc.load(spec).sample(size, seed=1).counts["Z"] == size


def test_depth_alone_is_no_limit():
    assert specc.count(nested("(T: _)", 1500), 2) == [0, 1, 0]


@pytest.mark.parametrize(
    "spec", ["S = (Z + Z * Z)^1000", "S = Seq(Z + Z * Z, card = 1000)"]
)
def test_powers_and_bounds_of_1000(spec):
    assert specc.count(spec, 1002)[999:] == [0, 1, 1000, comb(1000, 2)]
    sample = specc.load(spec).sample(1002, seed=1)
    assert len(sample.value) == 1000 and sample.counts == {"Z": 1002}
