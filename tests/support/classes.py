"""A spread of additive classes, each with a size at which it has a few dozen objects."""

from functools import cache
from math import prod

from brute import Brute
from laws import assert_law

import specc

CLASSES = {
    "motzkin": ("M = Z + Z*M + Z*M*M", 6),
    "binary": ("B = 1 + Z*B*B", 5),
    "plane": ("T = Z * Seq(T)", 6),
    "three children": ("T = Z * Seq(T, card <= 3)", 6),
    "two trees": ('P = T * "x" * T; T = Z + Z*Seq("a")*T*T', 8),
    "schroeder": ("T = Z + Seq(T, card >= 2)", 5),
    "lambda": ("T = I | Z*T | Z*T*T; I = Z | Z*I", 5),
    "dyck": ('D = Seq("(" * D * ")")', 10),
    "two types": ('A = "a" | "x"*B*A; B = "b"*"b" | "y"*A*B | "z"*A', 9),
    "forest": ("F = Seq(T); T = Z + Z*T*T", 7),
    "pair of trees": ("P = A * B; A = Z*Seq(A); B = 1 + Z*B*B", 4),
    "either tree": ("S = A + B; A = Z*Seq(A); B = Z + Z*B*B + Z*B", 5),
    "trees of trees": ("A = B + Z*A*A; B = Z + Z*B*B", 7),
    "words": ('S = Seq("a" + "b" + "a"*"b")', 4),
    "list": ('L = "a" + "a"*L + L*"b"*"b"', 8),
    "automaton": ('A = 1 + "a"*A + "b"*B; B = "b"*C + "a"*A; C = 1 + "c"*B + "a"*A', 6),
    "reducible": ('S = Seq("a") * Seq("b"*"b") * L; L = 1 + "c"*L', 8),
    "chain of trees": ("L = T + T*Z*L; T = Z*Seq(T)", 6),
    "bounded": ('S = Seq(1 + "a" + "b"*"b", 2 <= card <= 4)', 4),
    "big atoms": ('T = Atom("l", 2) + Atom("n", 3)*T*T + "u"*T', 10),
    "polya": ("T = Z * Set(T)", 6),
    "unordered binary": ("T = Z * Set(T, card <= 2)", 7),
    "series reduced": ("T = Z + Set(T, card >= 2)", 6),
    "partitions": ("S = Set(Seq(Z, card >= 1))", 9),
    "many parts": ("S = Set(Seq(Z, card >= 1), card >= 3)", 9),
    "three parts": ('S = Set(Seq("a" + "b", card >= 1), card = 3)', 4),
    "coins": ("S = Set(Z + Z^2 + Z^3)", 14),
    "many coins": ('S = Set("a" + "b" + Seq("c", 1 <= card <= 2), card >= 3)', 5),
    "runs of beads": ("S = Set(Cycle(Z*Z) + Set(Z, card >= 2))", 10),
    "necklaces": ('C = Cycle("a" + "b")', 8),
    "short necklaces": ("C = Cycle(Seq(Z, card >= 1), 2 <= card <= 4)", 8),
    "mobiles": ("T = Z + Z*Cycle(T)", 6),
    "patterns": ("S = Set(Cycle(T)); T = Z*Set(T)", 5),
    "pointed": ("P = Point(T); T = Z*Seq(T)", 4),
    "pointed polya": ("P = Point(T); T = Z*Set(T)", 5),
    "set of pointed": ("S = Set(Point(Seq(Z, card >= 1)))", 5),
    "substituted": ('S = Subst("a" + "b"*"c", T); T = Z*Set(T)', 5),
    "cayley": ("@labelled\nT = Z * Set(T)", 4),
    "mappings": ("@labelled\nS = Set(Cycle(T)); T = Z*Set(T)", 3),
    "permutations": ("@labelled\nS = Set(Cycle(Z))", 4),
    "involutions": ("@labelled\nS = Set(Cycle(Z, card <= 2))", 5),
    "set partitions": ("@labelled\nS = Set(Set(Z, card >= 1))", 5),
    "surjections": ("@labelled\nS = Seq(Set(Z, card >= 1), 2 <= card <= 3)", 4),
    "coloured": ('@labelled\nS = Cycle(Z + "a")', 3),
    "weighted tree": ("@weight U = 3\nM = Z | U: Z*M | Z*M*M", 6),
    "weighted set": ('@weight a = 2\nT = ("a" + "b") * Set(T)', 4),
    "heavy coins": ('@weight a = 1.5\nS = Set("a" + "b" + "c"*"a")', 6),
    "weighted cycle": ('@weight a = 0.5\nC = Cycle("a" + "b"*m); m = Epsilon', 6),
    "bridges": ("S = BalancedSeq(a: 2, b: 2)", 6),
    "three colours": ("S = BalancedSeq(a: 1, b: 1, c: 1)", 3),
    "balanced": ("C = BalancedCycle(a: 1, b: 1)", 8),
    "balanced 1:2": ("C = BalancedCycle(a: 1, b: 2)", 9),
    "balanced 1:1:2": ("C = BalancedCycle(a: 1, b: 1, c: 2)", 8),
    "one colour": ("S = BalancedCycle(a: 3) * BalancedSeq(b: 1)", 4),
    "nested": ("C = Cycle(BalancedCycle(a: 1, b: 1))", 8),
    "condensed": ("T = B + Z^3*T*T + Z*Z*T; B = BalancedCycle(a: 1, b: 1)", 8),
    "heavy beads": ('@weight a = 2\nS = Set("a" + BalancedCycle(a: 1, b: 1))', 6),
    "labelled beads": ("@labelled\nS = Set(BalancedCycle(a: 1, b: 1))", 4),
    "pointed beads": ("P = Point(BalancedCycle(a: 1, b: 1))", 6),
    "pairs": ("S = Seq(Hadamard(T, T)); T = Z*Seq(T)", 4),
    "set of pairs": ('S = Set(Hadamard(T, Seq("a" + "b"))); T = Z*Set(T)', 3),
    "tree of pairs": (
        'T = Hadamard(A, B) * Seq(T); A = Seq("a" + "b"); B = Z + Z*B',
        3,
    ),
    "slow pairs": ("S = Seq(Hadamard(P, P)); P = Set(Seq(Z, card > 0), card > 0)", 4),
    "heavy pairs": (
        '@weight a = 3\nS = Z * Hadamard(Seq("a" + "b"), T); T = Z*Seq(T)',
        4,
    ),
    "triples": (
        "S = Hadamard(T, B, BalancedCycle(a: 1, b: 1)); T = Z*Set(T); B = 1+Z*B*B",
        4,
    ),
    "labelled pairs": ("@labelled\nS = Z * Hadamard(Cycle(Z), Seq(Z))", 4),
    "recursive pairs": ('A = Z + Z*Hadamard(A, Seq("a" + "b"))', 4),
    "identity trees": ("T = Z * PowerSet(T)", 7),
    "distinct parts": ("S = PowerSet(Seq(Z, card >= 1))", 14),
    "two kinds of part": ("S = PowerSet(Z + Seq(Z, card >= 1))", 9),
    "distinct pairs": ('S = PowerSet(Seq("a" + "b", card >= 1), card = 2)', 4),
    "weighted words": ('@weight a = 2\nS = PowerSet(Seq("a" + "b", card >= 1))', 4),
    "subsets": ('S = PowerSet("a" + "b" + "c" + "a"*"b" + "c"*"c" + Z^3)', 4),
    "weighted subsets": ('@weight a = 3\nT = ("a" + "b") * PowerSet(T)', 3),
    "distinct beads": ("T = Z*PowerSet(T) + BalancedCycle(a: 1, b: 1)", 5),
    "few of a few": ('S = Seq(PowerSet("a" + "b" + "c" + Z*Z, 2 <= card <= 3))', 5),
    "subsets of pairs": ('S = PowerSet(Set("a" + "b", 1 <= card <= 2))', 4),
    "sets of sets": ("S = Z + Z*PowerSet(S, 2 <= card <= 3) + Z*Seq(S, card = 1)", 8),
    "distinct in sets": ("S = Set(Z * PowerSet(T, card >= 1)); T = Z*Seq(T)", 6),
    "distinct triples": ("T = Z + Z*PowerSet(T*T*Seq(Z))", 5),
    "two-three": ("T = Z + Subst(Z*Z + Z*Z*Z, T)", 12),
    "increasing": ("P = Z + Z*Point(P) + Z*P", 4),
}

SIZES = dict(CLASSES.values())
METHODS = ("recursive", "rejection", "search")
DRAWS = 15  # for each object
TABLES_ONLY = ("two-three", "increasing", "labelled pairs", "recursive pairs")


@cache
def load(spec, **options):
    """With a small default size, which is quicker to tune for."""
    small = {"size": SIZES[spec]} if spec in SIZES else {}
    return specc.load(spec, **small | options)


@cache
def law_of(spec, size):
    """(brute, {object: weight}). Weights are read off the values, key by key."""
    brute = Brute(spec)
    weights = {k: float(w.value) for k, w in brute.system.settings.weight.items()}
    objects = brute.objects(size)
    return brute, {o: prod(weights.get(leaf, 1) for leaf in leaves(o)) for o in objects}


def assert_draws(spec, size, **options):
    """The module's samples of this size follow the law that brute force gives."""
    (brute, law), module = law_of(spec, size), load(spec, size=size, **options)
    drawn = list(module.samples(DRAWS * len(law) + 100, size, 0, seed=spec))
    assert {sample.size for sample in drawn} == {size}, options
    try:
        assert_law([brute.normal(sample.value) for sample in drawn], law)
    except AssertionError as error:
        error.add_note(f"compiled with {options}")
        raise


def leaves(value):
    if isinstance(value, tuple):
        return [leaf for part in value for leaf in leaves(part)]
    return list(value) if isinstance(value, str) and value.islower() else [value]
