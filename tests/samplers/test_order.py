"""Laws that depend on the order of an object's parts, on both sides of each threshold.

A sampler that gets the counts right and the arrangement wrong passes every test of
means. The laws here come from recurrences of their own, and not from specc.
"""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from classes import load
from laws import assert_law

TOP = 20_000
CAP = 16  # Parts of this size or more are alike, so that none is walked in full.
GOLDEN = (5**0.5 - 1) / 2


def octave(size):
    return min(size, CAP).bit_length()


def octave_of(value):
    """Of the number of atoms, whose texts are single characters."""
    todo, size = [value], 0
    while todo and size < CAP:
        item = todo.pop()
        if isinstance(item, tuple):
            todo += item
        else:
            size += isinstance(item, str) and len(item) == 1
    return octave(size)


def splits(left, right, total):
    """The weight of each pair of octaves, for two parts whose sizes have this total."""
    law = Counter()
    for k in range(total + 1):
        law[octave(k), octave(total - k)] += left[k] * right[total - k]
    return law


@cache
def trees(x, unary=0.0, chain=0.0):
    """Coefficients times x^n, of T = z / (1 - chain z) + unary z T + z T^2."""
    t, backwards = np.zeros(TOP + 1), np.zeros(TOP + 1)
    for n in range(1, TOP + 1):
        pairs = t[:n] @ backwards[-n:]
        t[n] = backwards[-1 - n] = x * (
            (chain * x) ** (n - 1) + unary * t[n - 1] + pairs
        )
    return t


@cache
def catalan():
    """Catalan's numbers over 4^n."""
    n = np.arange(TOP + 1)
    return np.cumprod([1, *((2 * n + 1) / (2 * n + 4))])


def unary_binary(spec, *equation):
    """The root's alternative, and the sizes of its subtrees."""

    def outcome(value):
        return tuple(map(octave_of, value[2:])) if value[0] == "Two" else value[0]

    def law(n):
        t, (_, unary, *_) = trees(*equation), equation
        return {"One": unary * t[n - 1], **splits(t, t, n - 1)}

    return spec, outcome, law


def plane_law(n):
    t = [0, *catalan()]
    return splits(t, t, n)


def forest_law(n):
    """A sequence of plane trees is a plane tree without its root."""
    return splits([0, *catalan()], catalan(), n)


def dyck_outcome(value):
    return tuple(map(octave_of, (value[0][1], value[1:])))


def dyck_law(n):
    words = np.zeros(n + 1)
    words[::2] = catalan()[: n // 2 + 1]
    return splits(words, words, n - 2)


def fibonacci_law(n):
    """There are about GOLDEN^-n words, and at these sizes the error is below 1e-20."""
    odds = {"a": GOLDEN, "b": GOLDEN**2}
    return {(a, b): odds[a] * odds[b] for a in odds for b in odds}


def automaton_law(n):
    """Words without "aa", "bc" or "ca", by powers of the matrix of allowed pairs."""
    allowed = np.array([[0, 1, 1], [1, 1, 0], [0, 1, 1]]) / 2
    paths = np.linalg.matrix_power(allowed, n - 1)
    return {
        (a, b): paths[i, j] for i, a in enumerate("abc") for j, b in enumerate("abc")
    }


def fifths(n):
    return Counter(5 * k // (n + 1) for k in range(n + 1))


def cycle_of_one(value):
    (cycle,) = (cycle for cycle in value if 1 in cycle)
    return 5 * (len(cycle) - 1) // sum(map(len, value))


MOTZKIN = "T = End: Z | One: Z*T | Two: Z*T*T"
AUTOMATON = """S = "a"*A | "b"*B | "c"*C
A = 1 | "b"*B | "c"*C; B = 1 | "a"*A | "b"*B; C = 1 | "b"*B | "c"*C"""

# A specification, what to observe in a sample, and its law at a size.
BY_VALUE = {
    "motzkin": unary_binary(MOTZKIN, 1 / 3, 1),
    "weighted": unary_binary(f"@weight One = 3\n{MOTZKIN}", 1 / 5, 3),
    "lambda": unary_binary(
        "T = End: I | One: Z*T | Two: Z*T*T; I = Z | Z*I", 0.2955977425, 1, 1
    ),
    "plane": (
        "T = Z * Seq(T)",
        lambda v: (octave_of(v[1][0]), octave_of((v[0], v[1][1:]))),
        plane_law,
    ),
    "forest": (
        "F = Seq(T); T = Z * Seq(T)",
        lambda v: (octave_of(v[-1]), octave_of(v[:-1])),
        forest_law,
    ),
    "dyck": ('D = Seq("(" * D * ")")', dyck_outcome, dyck_law),
    "two runs": (
        'S = Seq("a") * Seq("b")',
        lambda v: 5 * len(v[0]) // (len(v[0]) + len(v[1]) + 1),
        fifths,
    ),
    "permutations": (
        "@labelled\nS = Set(Cycle(Z))",
        cycle_of_one,
        lambda n: fifths(n - 1),
    ),
}
BY_TEXT = {
    "fibonacci": ('S = Seq("a" + "b"*"b")', fibonacci_law),
    "automaton": (AUTOMATON, automaton_law),
}
AT_THE_TOP = ("motzkin", "plane", "fibonacci")  # The others are slow tests there.
SLOW = [("auto", TOP), ("recursive", 300), ("rejection", 60)]
DRAWS = {60: 800, 300: 500, 1500: 250, TOP: 150}


def requests(names):
    usual = [("auto", 60), ("auto", 300), ("auto", 1500), ("search", 60)]
    for name in names:
        for request in usual + SLOW:
            quick = request in usual or (name in AT_THE_TOP and request[1] == TOP)
            quick &= (name, request[0]) != ("forest", "search")
            yield pytest.param(name, *request, marks=[] if quick else pytest.mark.slow)


@pytest.mark.parametrize("name, method, size", list(requests(BY_VALUE)))
def test_the_first_part(name, method, size):
    spec, outcome, law = BY_VALUE[name]
    drawn = load(spec, method=method).samples(DRAWS[size], size, 0, seed=name)
    assert_law([outcome(sample.value) for sample in drawn], law(size))


@pytest.mark.parametrize("name, method, size", list(requests(BY_TEXT)))
def test_the_first_and_last_letters(name, method, size):
    spec, law = BY_TEXT[name]
    drawn = load(spec, method=method).samples(DRAWS[size], size, 0, seed=name)
    assert_law([(s.text[0], s.text[-1]) for s in drawn], law(size))
