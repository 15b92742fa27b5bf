"""The Boltzmann sampler that is written out as code, against brute force."""

from collections import Counter
from itertools import permutations, product
from math import exp, factorial, inf, log, nextafter, prod
from random import Random

import pytest
from brute import Brute
from laws import assert_law
from sections import load_sections

from specc.ir import nodes as ir
from specc.ir.build import build
from specc.ir.parts import subsystem
from specc.oracle.solution import solution_of
from specc.plan.formulas import boltzmann_for
from specc.plan.layout import Layout
from specc.plan.names import codes_of
from specc.runtime.boltzmann.classic import exp_tail, log_tail
from specc.syntax.readers import read

MOTZKIN = "Tree = Leaf: Z | Unary: Z * Tree | Binary: Z * Tree * Tree"
CLASSES = {
    "motzkin": MOTZKIN,
    "weighted": f"@weight Unary = 0.3\n@weight Z = 2\n{MOTZKIN}",
    "empty leaves": "Tree = Leaf: 1 | Node: Z * Tree * Tree",
    "plane": "Tree = Z * Seq(Tree)",
    "ternary": "T = Z | Z * T * T * T | Z * T",
    "bounded": 'T = Z * Seq(T, card <= 3) * Seq("a" | "b", card = 1)',
    "bounded and empty": "T = Z * Seq(1 | T, card <= 2)",
    "at least two": "T = Z | Seq(T, card >= 2)",
    "waiting codes": 'S = A * P * A * P\nA = 1 | "a" * A\nP = "p" * Seq("q")',
    "automaton": 'A = 1 | "a" * A | "b" * B\nB = 1 | "a" * A | "c" * B',
    "two trees": "A = Z | Z * A * B\nB = Z | Z * B * B * A | Z * A",
    "substituted": 'S = Seq("." | Stem)\nStem = "(" * S * ")"',
    "supercritical": "F = Seq(T | T * Z | T * T)\nT = Z | Z * T * T",
    "awkward names": 'max = z: Z | if: Z * max * sqrt\nsqrt = "#" | "\\"" * sqrt',
    "cayley": "@labelled\nTree = Z * Set(Tree)",
    "mappings": "@labelled\nMapping = Set(Cycle(Tree))\nTree = Z * Set(Tree)",
    "derangements": "@labelled\nD = Set(Cycle(Z, card >= 2))",
    "hierarchies": "@labelled\nH = Z | Set(H, card >= 2)",
    "surjections": "@labelled\nS = Seq(Set(Z, card >= 1))",
    "short cycles": "@labelled\nT = Z | Z * Cycle(T, card <= 3) * Set(T, card <= 2)",
}


def sampler_of(system):
    layout, solution = Layout(system), solution_of(system)
    part = boltzmann_for(system, layout, solution.weights, solution.singularity)
    return part and load_sections(codes_of(layout), part)


def spellings(layout, weights, expr, value):
    """A value's choices, each with its weight. A set is listed in any order."""

    def row(exprs, values):
        parts = [spellings(layout, weights, e, v) for e, v in zip(exprs, values)]
        rows = product(*parts)
        return [("".join(c for c, _ in r), prod(w for _, w in r)) for r in rows]

    match expr:
        case ir.Atom():
            inside = [("", 1)]
        case ir.Ref():
            inside = row(expr.children, [value])
        case ir.Union() if isinstance(expr.children[0], ir.Atom):
            inside = row([c for c in expr.children if c.text == value], [value])
        case ir.Union():
            inside = row([c for c in expr.children if c.tag == value[0]], [value[1:]])
        case ir.Collection():
            orders = {
                ir.Kind.SEQUENCE: [value],
                ir.Kind.SET: list(permutations(value)),
                ir.Kind.CYCLE: [value[i:] + value[:i] for i in range(len(value))],
            }[expr.kind]
            rows = (
                r for order in orders for r in row(expr.children * len(value), order)
            )
            inside = [(choices, weight / len(orders)) for choices, weight in rows]
        case _:
            inside = row(expr.children, value)
    before, after = layout.prefix(expr), layout.suffix(expr)
    return [(before + c + after, w * weights.of(expr)) for c, w in inside]


@pytest.mark.parametrize("spec", CLASSES.values(), ids=CLASSES)
def test_sizes_and_objects_have_the_boltzmann_law(spec):
    brute = Brute(spec)
    system, limit = brute.system, 4 if brute.labelled else 5
    layout, solution, module = Layout(system), solution_of(system), sampler_of(system)
    singularity, rng = solution.singularity, Random(1)
    for share in (0.5, 1.0 if singularity.logs else 0.8):
        x, law = singularity.radius * share, Counter()
        total = exp(solution.values(x)[system.start])
        for size in range(limit + 1):
            scale = x**size / total / (factorial(size) if brute.labelled else 1)
            for value in brute.objects(size):
                for choices, w in spellings(
                    layout, solution.weights, system.root, value
                ):
                    law[size, choices] += scale * w
        law[None] = 1 - sum(law.values())
        assert_law([module.free_choices(rng, x, limit) for _ in range(20_000)], law)

    # The probabilities are right to the last digits, from 0 up to the singularity.
    for share in (1e-15, 1e-3, 0.9, 1 - 1e-5):
        x = singularity.radius * share
        value = module.generating_functions(x)[0]
        assert log(value) == pytest.approx(solution.values(x)[system.start], abs=1e-9)
    for x in (5e-324, singularity.radius * (1.0 if singularity.logs else 1 - 2e-12)):
        assert all(0 <= p < inf for p in module.branching_probabilities(x))
    assert module.free_choices(rng, 1e-300, inf)[0] == system.sizes[system.root].least
    past = (
        nextafter(singularity.radius, inf) if singularity.logs else singularity.radius
    )
    with pytest.raises(ValueError, match="diverges at x = "):
        module.free_choices(rng, past, limit)


@pytest.mark.parametrize("name", ["ternary", "two trees", "cayley", "hierarchies"])
def test_newton_reaches_the_singularity_from_every_float_near_it(name):
    system = build(read(CLASSES[name]), {})
    module, singularity = sampler_of(system), solution_of(system).singularity
    x, expected = singularity.radius, exp(singularity.logs[system.start])
    for _ in range(30):
        assert module.generating_functions(x)[0] == pytest.approx(expected, rel=1e-6)
        x = nextafter(x, 0)


@pytest.mark.parametrize("lo", [1, 2, 10])
@pytest.mark.parametrize("a", [1e-20, 0.3, 0.9, 0.91, 0.99])
def test_tails_do_not_cancel(a, lo):
    cycles = sum(a**k / k for k in range(lo, 5000))
    sets = sum((20 * a) ** k / factorial(k) for k in range(lo, 150))
    assert log_tail(a, lo) == pytest.approx(cycles, rel=1e-13, abs=0)
    assert exp_tail(20 * a, lo) == pytest.approx(sets, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "spec",
    [
        "@labelled\nP = Set(Set(Z, card >= 1))",
        "@labelled\nP = Set(Seq(Z, card >= 1))",
        "T = Z * Set(T)",
        "T = Z * Seq(T, card <= 500)",
        'T = Atom("a", 400) | Z * T * T',
        f"@weight Unary = 1e-30\n{MOTZKIN}",
        'W = Regex("a*b")',
        "F = Z | Z * Z",
        '@weight Z = 0.001\nA = Seq(Z * Seq(Z * Z * Seq("a")))',
        'A = B | Z * A^3\nB = Z^9 * Seq("a" | "b" | "c" | "d")',
        "@weight Big = 0.0001\nT = Leaf: Z | Big: Z^5 * Seq(T)",
    ],
)
def test_what_could_overflow_or_is_no_formula_is_left_to_tables(spec):
    assert sampler_of(build(read(spec), {})) is None


def test_a_part_of_a_system_is_drawn_under_its_own_prefix():
    system = build(read(f"Pair = Hadamard(Seq(Tree), Tree)\n{MOTZKIN}"), {})
    layout, part = Layout(system), subsystem(system, system.root.children[0])
    solution = solution_of(system).part(part)
    section = boltzmann_for(part, layout, solution.weights, solution.singularity, "a_")
    module, rng = load_sections(codes_of(layout), section), Random(2)
    draws = [module.a_free_choices(rng, 0.25, 3) for _ in range(5000)]
    forests = {size: count / 4**size for size, count in enumerate([1, 1, 2, 5])}
    total = 1 / (1 - (3 - 5**0.5) / 2)
    law = {**forests, None: total - sum(forests.values())}
    assert_law([draw and draw[0] for draw in draws], law)
    assert all(draw[1].endswith(layout.end) for draw in draws if draw)
