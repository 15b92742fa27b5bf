"""Exact counts, against known formulas and the plain tables."""

import json
from fractions import Fraction
from math import comb, factorial
from random import Random

import pytest
from sympy import bell, divisors, totient
from sympy.functions.combinatorial.numbers import partition, stirling

import specc
from specc.api import system_of
from specc.ir.lower import grammar_of
from specc.model.tables import Tables
from specc.symbolic.counting import counts
from specc.symbolic.counting.recurrences import recurrence_of
from specc.symbolic.counting.relaxed import Blocks

L = "@labelled\n"
PART = "Seq(Z, card >= 1)"


def catalan(n):
    return comb(2 * n, n) // (n + 1)


def necklaces(n):
    return sum(totient(d) * 2 ** (n // d) for d in divisors(n)) // n


@pytest.mark.parametrize(
    "spec, n, expected",
    [
        ("B = 1 + Z*B*B", 1000, catalan),
        ("S = Point(B); B = 1 + Z*B*B", 500, lambda n: n * catalan(n)),
        ("S = Hadamard(B, B); B = 1 + Z*B*B", 500, lambda n: catalan(n) ** 2),
        (f"S = Set({PART})", 1000, partition),
        (f"S = Set({PART}, card <= 1000)", 1000, partition),
        (f"S = Set({PART}, card = 3)", 1000, lambda n: round(n * n / 12)),
        (f"S = Set({PART}, card = 1000)", 999, lambda n: 0),
        (f"S = Set({PART}, card = 60)", 120, lambda n: partition(60)),
        (f"S = PowerSet({PART}, card = 14)", 119, lambda n: partition(14)),
        (f"S = PowerSet({PART})", 100, lambda n: 444793),
        ('S = Cycle("a" + "b")', 1000, necklaces),
        (f"S = Subst({PART}, Seq(Z))", 1000, lambda n: 2 ** (n - 1)),
        ('S = Regex("(a|b|c)*a")', 1000, lambda n: 3 ** (n - 1)),
        ("S = BalancedSeq(a: 1, b: 3)", 1000, lambda n: comb(n, n // 4)),
        ("P = Z + Z*Point(P)", 1000, lambda n: factorial(n - 1)),
        (L + "T = Z * Set(T)", 400, lambda n: n ** (n - 1)),
        (L + "S = Set(Set(Z, card >= 1))", 300, bell),
        (L + "S = Set(Cycle(Z), card = 3)", 250, lambda n: stirling(n, 3, kind=1)),
    ],
)
def test_known_counts(spec, n, expected):
    found = specc.count(spec, n)
    assert len(found) == n + 1
    assert found[n] == expected(n)


@pytest.mark.parametrize(
    "universe, kind",
    [("", "Set"), ("", "PowerSet"), ("", "Cycle"), (L, "Set"), (L, "Cycle")],
)
@pytest.mark.parametrize(
    "bound", ["card = 4", "2 <= card <= 7", "card <= 10", "card >= 7"]
)
def test_shortcuts_change_nothing(universe, kind, bound, monkeypatch):
    """Blocks are forced at small sizes, and must agree with plain arithmetic."""
    for name, value in [("SMALLEST_BLOCK", 2), ("FEWEST_BLOCKS", 2)]:
        monkeypatch.setattr(counts, name, value)
    spec = f"{universe}S = Z + Z * {kind}(A, {bound}); A = Z*Seq(Z) + Z*S"
    grammar = grammar_of(system_of(spec, {}))
    plain = Tables(grammar, Fraction).series(grammar.start, 22).c
    expected = [c * (factorial(n) if universe else 1) for n, c in enumerate(plain)]
    for n in 0, 7, 13, 22:
        assert specc.count(spec, n) == expected[: n + 1]


@pytest.mark.parametrize("kind", ["Set", "PowerSet"])
@pytest.mark.parametrize("bound", ["card >= 2", "card <= 1", "card <= 5", "card = 3"])
@pytest.mark.parametrize(
    "rules",
    ["S = Z + Z^2 + Z^2 + Z * {}(S, {})", "S = {}(Z^2 + Z^2 + Z^3 + Z^7 + Z^9, {})"],
)
def test_packed_cardinalities(kind, bound, rules, monkeypatch):
    spec = rules.format(kind, bound)
    expected = specc.count(spec, 70)
    monkeypatch.setattr(counts, "FEW_COMPONENTS", 0)
    assert specc.count(spec, 70) == expected


@pytest.mark.parametrize("labelled", [False, True])
def test_blocks_hold_every_term_away_from_the_edges(labelled):
    rng, top, side = Random(1), 70, 3
    a, b = (
        [rng.randint(-(9**n), 9**n) * (n % 17 > 4) for n in range(top + 1)]
        for _ in "ab"
    )
    blocks = Blocks(a, b, side, top, labelled)
    for n in range(20, top + 1):
        ways = [comb(n, k) if labelled else 1 for k in range(n)]
        terms = [ways[k] * a[k] * b[n - k] for k in range(side, n - side + 1)]
        assert blocks.total(n) == blocks.total(n) == sum(terms)


def test_a_recursion_through_a_large_set():
    """At most one inner node up to size 24; at 25, one may hold another."""
    assert specc.count("S = Z + Set(S, card >= 13)", 26)[12:] == [0, *[1] * 12, 2, 3]


def test_weights_play_no_part():
    assert specc.count('@weight a = 3\nS = Set("a" + "b")', 3) == [1, 2, 3, 4]


@pytest.mark.parametrize("n", [-1, 2.5, "3", 10**9])
def test_bad_sizes(n):
    with pytest.raises(specc.SpecError):
        specc.count("S = Seq(Z)", n)


def test_the_command(cli):
    assert cli("count motzkin.cs -n 3").out == "0\t0\n1\t1\n2\t1\n3\t2\n"
    assert json.loads(cli("count motzkin.cs -n 5 --json").out) == [0, 1, 1, 2, 4, 9]


def test_counts_may_be_longer_than_python_prints(cli, tmp_path):
    (tmp_path / "words.cs").write_text("S = Seq(Z" + " + Z" * 9 + ")")
    assert cli("count words.cs -n 4400").out.endswith(f"4400\t1{'0' * 4400}\n")


@pytest.mark.parametrize(
    "spec",
    [
        "T = Z + Z*T + Z*T*T",
        "T = Z + Z*T*T*T",
        'W = Seq("(" * W * ")")',
        "S = Seq(A + A*A); A = Z * Seq(Z + Z^3)",
        "T = I + Z*T + Z*T*T; I = Z + Z*I",
        "A = Z + Z*B*A; B = Z*Z + Z*B*A + Z*B",
        "S = Z + A*S*S; A = Z + Z*A*A",
        "S = Point(B) + Z^9; B = 1 + Z*B*B",
        L + "T = Z + Set(T, card = 2)",
    ],
)
def test_a_recurrence_continues_the_tables(spec):
    system, expected = system_of(spec, {}), specc.count(spec, 160)
    recurrence = recurrence_of(system, expected[:100])
    assert recurrence.reaches(100, 160)
    assert list(recurrence.continued(expected[:100], 160)) == expected[100:]


@pytest.mark.parametrize(
    "spec", ["T = Z * Set(T)", L + "T = Z * Set(T)", "S = Z + Z^30"]
)
def test_counts_do_not_depend_on_finding_a_recurrence(spec, monkeypatch):
    expected = specc.count(spec, 40)
    monkeypatch.setattr(counts, "FEW_SIZES", 20)
    monkeypatch.setattr(counts, "FIRST_COUNTS", 10)
    assert specc.count(spec, 40) == expected


def test_the_largest_count_of_an_algebraic_class():
    assert specc.count("B = 1 + Z*B*B", 20_000)[-1] == catalan(20_000)


def test_the_command_prints_the_counts_of_a_recurrence(cli, tmp_path):
    (tmp_path / "dyck.cs").write_text("W = Seq(Z * W * Z)")
    expected = [0 if n % 2 else catalan(n // 2) for n in range(1201)]
    assert cli("count dyck.cs -n 1200 --json").out == f"{expected}\n"
