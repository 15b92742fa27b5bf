"""What the compiler settles for a search, against what it should come to."""

import re
from math import exp, factorial, inf, log
from random import Random

import pytest
from classes import load
from laws import assert_law

import specc
from specc.plan.search.bounds import favoured
from specc.plan.search.graph import Graph, UnsuitableError
from specc.plan.search.likeliest import spell_out
from specc.runtime.boltzmann.branching import Blank, Choice, Run
from specc.runtime.boltzmann.census import census_of
from specc.runtime.boltzmann.lengths import SET, Repeat


def row_of_letters(blank=False):
    """A Poisson number of mean 1/2 of letters: an a of one atom, or rarely a b of two."""
    graph = Graph()
    b = graph.add("b", Blank(0, 2, "b")) if blank else "b"
    letter = graph.add("", Choice([(0.9, 1, ("a",)), (0.1, 0 if blank else 2, (b,))]))
    row = graph.add("", Repeat(letter, log(0.5), SET, 0, inf))
    return graph, graph.add("", Choice([(1.0, 0, ("(", row, ")"))])), b


def assert_rows(graph, root, a, b):
    """Each word has the weight a^i b^j / (i + j)!."""
    (process, number), rng = graph.process(root), Random(1)
    words = [""]
    for word in words:
        words += [word + "a", word + "b"] * (len(word) < 4)
    law = {
        f"({w})": a ** w.count("a") * b ** w.count("b") / factorial(len(w))
        for w in words
    }
    census = census_of(Run(rng), process, number[root], 5000, inf)
    streams = census.streams(rng)
    drawn = [s if isinstance(s, str) else next(s) for s, n in streams for _ in range(n)]
    assert_law([word for word in drawn if len(word) <= 6], law)


def test_likely_words_are_written_out_with_the_same_law():
    graph, root, _ = row_of_letters()
    spell_out(graph, root)
    outcomes = {parts: p for p, _, parts in graph.laws[root].outcomes}
    assert outcomes["(aa)",] == pytest.approx(exp(-0.5) * 0.45**2 / 2)
    assert_rows(graph, root, 0.45, 0.05)


def test_weights_on_atoms_and_blanks():
    graph, root, blank = row_of_letters(blank=True)
    graph.laws[blank].like = graph.add("", Choice([(1.0, 2, ())]))
    kind, gain = favoured(graph, root, log(2), "", [blank], log(3))
    assert float(gain) == pytest.approx(exp(0.9 + 0.6 - 0.5), rel=1e-14)
    assert_rows(graph, kind, 0.9, 0.6)


def test_a_recursion_is_left_for_the_module_to_weight():
    graph = Graph()
    loop = graph.add("", Choice([(0.5, 0, ()), (0.5, 1, ("a", 0))]))
    with pytest.raises(UnsuitableError):
        favoured(graph, loop, 0.1, "")


@pytest.mark.parametrize(
    "rule, equation",
    [
        ("Set(Cycle(Z, card <= 2))", "lambda x: x + x**2,"),
        ("Set(Set(Z, card >= 1))", "lambda x: x * exp(x),"),
        ("Set(Set(Z, card >= 2))", "lambda x: - x + x * exp(x),"),
        ("Set(Z * Set(Z * Z))", "lambda x: x * exp(x**2) + 2 * x**3 * exp(x**2),"),
        ("Set(Set(Set(Z, card >= 1), card >= 1))", "saddle_point(branching_process()"),
        ("Set(Cycle(Z))", "- 1.0 / (size + 1)"),
    ],
)
@pytest.mark.slow
def test_the_equation_for_x(rule, equation):
    spec = f"@labelled\nS = {rule}"
    assert equation.replace(" ", "") in re.sub(r"\s", "", specc.compile(spec))
    assert len(load(spec).sample(30_000, seed=1).word) == 30_000


def test_a_tree_solves_nothing_when_it_runs():
    module = load("T = Z * Set(T)")
    assert not hasattr(module, "values_of")
    rng, counts = Random(1), [0, 1, 1, 2, 4, 9, 20]
    sizes = [module.boltzmann(0.3, rng=rng).size for _ in range(2000)]
    law = {n: count * 0.3**n for n, count in enumerate(counts)}
    assert_law([size for size in sizes if size in law], law)
