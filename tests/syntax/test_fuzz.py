"""Damaged files of each format: nothing but a `SpecError` may come out."""

from random import Random

import pytest

import specc
from specc.ir.build import build
from specc.syntax.readers import read

SOUND = {
    "cs": [
        '@size 20\n@frequency N = 1/9\nE = D: "0" | N: "-" * E | A: E * "+" * E # c',
        "sys := [S, {S = Set(Cycle(Z, 2 <= card))}, labelled];",
        "{S = Union(a, Prod(m, Z, Sequence(S, card < 4))), a = Atom, m = Epsilon}:",
        '@start B\nA[1] = Atom("t", 2)^3 /* c */ ; B = PowerSet(A[1] × Seq(Z)) + ε',
        "T = Z + Subst(Z^2 + Z^3, U)\nU = MSet(T, 1 ≤ card ≤ 2) // c",
        "@weight a = 2\nH = Hadamard(Point(Seq(Z)), BalancedCycle(a: 1, b: 2))",
        "@tolerance 0.5\nF = Seq(Integers \\ {1}) * {2, 3} + Primes",
        '@method recursive\nR = Regex("(?i:a|[^b-y]{1,3})*\\d+?(?P<n>\\x41.)$")',
    ],
    "spec": [
        "set min 10\nset max 20;\nT ::= <z> * SEQ(T) + <z^2> // c",
        "a-b ::= Leaf + (<1> + <z>) * <z> * a-b * C; /* c */ C ::= <z>",
    ],
    "alg": [
        "@size 100\n@generate M\nM = L | U M (2) [30] | B M M. -- c",
        "{- c -} P = (T, L).\nT = N [T] (1).\nL = [T].",
    ],
}
PIECES = [
    *"()[]{}<>=,;:.*+|^\\/-@#\"'?$_ \n\r\t\0019ZSε≤×é²٣\ufeff\u2028\U0001f600",
    *["card", "Atom", "Seq(", "Subst(", "Regex(", "Point(", "Set(", "Z,", "^0", "::"],
    *[":=", "-1", "1/0", "0.5", "1e9", "1e-9", "1e99999999999999999999", "1_", "(?"],
    *["\\u", "\\ud800", "@size", "@start", "inf", "nan", "set", "SEQ"],
]


def damaged(rng, extension):
    text = rng.choice(SOUND[extension])
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        donor = rng.choice(SOUND[extension])
        at, first = rng.randrange(len(text) + 1), rng.randrange(len(donor))
        new = rng.choice(["", rng.choice(PIECES), donor[first:][: rng.randrange(20)]])
        text = text[:at] + new + text[at + rng.choice([0, 0, 1, 1, 2, 5, 99]) :]
    return text


@pytest.mark.parametrize("extension", SOUND)
def test_damaged_files(tmp_path, extension):
    rng, path, accepted = Random(1), tmp_path / f"damaged.{extension}", 0
    for _ in range(300):
        path.write_text(damaged(rng, extension), "utf-8")
        try:
            build(read(path), {})
            accepted += 1
        except specc.SpecError as error:
            assert error.line and error.remedy and "^" in str(error)
    assert 10 < accepted < 250
