"""`specc verify` passes sound modules, and says what is wrong with the others."""

import re
from fractions import Fraction
from functools import cache
from math import comb, exp, log
from pathlib import Path
from random import Random

import pytest
from commands import MOTZKIN

import specc
from specc.verify.audit import exact_for
from specc.verify.exact import Feature, Window
from specc.verify.findings import Fault
from specc.verify.statistics import Pearson, cells_of, is_plausible

QUICK = "--effort 0.02 --at 30"
BINARY = "@size 11\nT = Leaf: Z | Node: Z * T * T"


@cache
def module_text():
    return specc.compile(MOTZKIN)


def subjects(out, verdict):
    return re.findall(rf"^{verdict} +(\w+(?::(?: [\w-]+)+)?)", out, re.MULTILINE)


def vendor(*edits, foreign=False):
    """Write a module with no specification at hand. If `foreign`, an older specc's."""
    text = module_text()
    for old, new in [
        *edits,
        *[(f"specc {specc.__version__}", "specc 0.0.1")] * foreign,
    ]:
        text, changes = re.subn(old, new, text, count=1, flags=re.MULTILINE)
        assert changes
    Path("vendored.py").write_text(text, "utf-8")


@pytest.mark.parametrize(
    "spec, expected",
    [
        ("@labelled\nS = Set(Cycle(Z))", "objects: large-size path"),
        ("T = Z * Set(T, card <= 2)", "objects: recursive method"),
        ('S = PowerSet("a" | "b" | "c" | "a" * "b" | "c" * "c" | Z^3)', "VALUES"),
        ('@frequency a = 0.4\nS = Seq("a" | "b")', "slack: sample"),
        (f"@method rejection\n{BINARY}", "boltzmann: X"),
        ('S = Hadamard(Seq("a" | "b" * "c"), Seq("d" | "e"))', "means: sample"),
        ("@size 1000\nS = Seq(Integers \\ {1})", "objects: rejection"),
    ],
)
@pytest.mark.slow
def test_sound_specifications_pass(cli, spec, expected):
    Path("a.cs").write_text(spec)
    status, out, _ = cli(f"verify a.cs {QUICK}")
    assert status == 0, out
    assert {"sizes", "objects: sample", expected} <= set(subjects(out, "ok"))


def test_a_reformatted_module_passes_beside_its_specification(cli):
    cli("compile motzkin.cs --weight Unary=1/2")
    path = Path("motzkin.py")
    path.write_text(
        path.read_text("utf-8").replace("SIZE = ", "# Ours\nSIZE=", 1), "utf-8"
    )
    status, out, err = cli(f"verify motzkin.py {QUICK}")
    assert (status, subjects(out, "FAIL")) == (0, []) and " 0 failed" in err
    assert "the same as what motzkin.cs gives" in out and "Unary = 0.5" in out


def test_any_edit_fails_beside_the_specification(cli):
    cli("compile motzkin.cs")
    path = Path("motzkin.py")
    text = path.read_text("utf-8").replace('"Tree", "Tree"', '"Tree"', 1)
    path.write_text(text, "utf-8")
    status, out, _ = cli("verify motzkin.py")
    assert (status, subjects(out, "FAIL")) == (1, ["code"]) and "build_grammar" in out


@pytest.mark.parametrize(
    "old, new, subject",
    [
        (r'"Tree": -0\.0150005', '"Tree": -0.0150006', "VALUES"),
        (r"^X = 0\.333308", "X = 0.333309", "VALUES"),
        (r"^SINGULARITY = 0\.3333333", "SINGULARITY = 0.3333332", "SINGULARITY"),
        (r'Atom\("Z"\), "Tree"\)', 'Atom("Z"), "Tree", weight=1.001)', "VALUES"),
        (r"start=1, period=1", "start=1, period=2", "sizes"),
        (r"rng\.random\(\)", "rng.random() ** 1.001", "code"),
        (r"^def build_grammar", "def build(grammar", "code"),
        (r"^SIZE = .*", "SIZE = undefined", "loading"),
    ],
)
def test_a_tampered_module_fails_without_its_specification(cli, old, new, subject):
    vendor((old, new))
    status, out, _ = cli(f"verify vendored.py {QUICK}")
    assert status == 1 and subject in subjects(out, "FAIL")


BEST_OF_TWO = """
def biased(draw, least):
    def best_of_two(self, run, request):
        drawn = [draw(self, run, request) for _ in range(1 + (request.lo >= least))]
        return max(drawn, key=lambda found: repr(found).count("Unary"))
    return best_of_two
"""


@pytest.mark.parametrize(
    "patch, failed, passed",
    [
        ("Recursive.draw = biased(Recursive.draw, 0)", "objects: sample", "VALUES"),
        (
            "Tuned.searched = biased(Tuned.searched, 0)",
            "objects: large-size path",
            "objects: sample",
        ),
        ("Tuned.draw = biased(Tuned.draw, 20)", "means: sample", "objects: sample"),
    ],
)
def test_draws_show_a_bias_where_the_code_cannot_be_compared(
    cli, patch, failed, passed
):
    vendor(("^(?=GRAMMAR = )", f"{BEST_OF_TWO}\n{patch}\n"), foreign=True)
    status, out, _ = cli("verify vendored.py --effort 0.3 --at 30")
    assert status == 1 and "code" in subjects(out, "skip")
    assert failed in subjects(out, "FAIL") and passed in subjects(out, "ok")


def test_what_is_not_a_module_or_cannot_change_one(cli):
    Path("mine.py").write_text("open('ran', 'w')")
    status, _, err = cli("verify mine.py")
    assert status == 2 and "does not start as" in err and not Path("ran").exists()
    vendor()
    status, _, err = cli("verify vendored.py --size 5")
    assert status == 2 and "already compiled" in err


def test_exact_means_are_those_of_a_formula():
    # So many Motzkin trees of 40 nodes have k binary ones.
    trees = [comb(39, 2 * k) * comb(2 * k, k) // (k + 1) for k in range(20)]
    mean = Fraction(sum(k * count for k, count in enumerate(trees)), sum(trees))
    exact = exact_for(specc.load(MOTZKIN), 40, 1.0)
    assert exact.counts[40] == sum(trees)
    assert exact.mean(Feature("Binary"), Window(40)) == pytest.approx(mean, rel=1e-12)


def test_chi_squared_notices_an_object_that_never_comes_up():
    def conclusion(drawn):
        test = Pearson()
        test.add(cells_of((seen, 0.1) for seen in drawn))
        return test.conclusion("draws")

    assert conclusion([110, 90] * 5).endswith("chi2(9) = 10.0, p = 0.35")
    with pytest.raises(Fault):
        conclusion([111] * 9)
    with pytest.raises(Fault, match="more different objects"):
        conclusion([100] * 11)


def test_means_of_rare_things_raise_no_false_alarm():
    def plausible(values, p):
        return is_plausible(values, p, lambda t: log(1 - p + p * exp(t)))

    rng = Random(1)
    coins = [int(rng.random() < 0.5) for _ in range(2000)]
    assert plausible([0] * 100, 0.01) and not plausible([0] * 100, 0.3)
    assert plausible(coins, 0.5) and not plausible(coins, 0.6)
