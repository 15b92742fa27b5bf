"""Exact means at sizes that only the search on counts reaches."""

from math import fsum

import pytest
from classes import load
from laws import assert_mean

from specc.api import system_of
from specc.oracle.means import TableMeans

# A class with the marker m somewhere in it.
MARKED = {
    "motzkin": "M = Z*m + Z*M + Z*M*M",
    "lambda": "T = I | Z*m*T | Z*T*T; I = Z | Z*I",
    "two types": 'A = "a"*m | "x"*B*A; B = "b"*"b" | "y"*A*B | "z"*A',
    "forest": "F = Seq(T*m); T = Z + Z*T + Z*T*T",
    "words": 'S = Seq("a" + "b"*m + "a"*"b")',
    "reducible": 'S = Seq("a"*m + "c") * Seq("b" + "d") * Seq("e")',
    "list": 'L = "a" + "a"*m*L + L*"b"*"b"',
    "polya": "T = Z*m + Z*Set(T, card >= 1)",
    "partitions": "S = Set(m * Seq(Z, card >= 1))",
    "necklaces": "C = Cycle(Z + Z*Z*m)",
    "identity trees": "T = Z*m + Z*PowerSet(T, card >= 1)",
    "cayley": "@labelled\nT = Z*m + Z*Set(T, card >= 1)",
    "mappings": "@labelled\nS = Set(m * Cycle(T)); T = Z*Set(T)",
    "set partitions": "@labelled\nS = Set(m * Set(Z, card >= 1))",
    "involutions": "@labelled\nS = Set(Z*m + Set(Z, card = 2))",
}
SIZE = 501


def markers(value):
    todo, found = [value], 0
    while todo:
        item = todo.pop()
        found += item == "m" if item.__class__ is str else 0
        todo += item if item.__class__ is tuple else ()
    return found


def marked(name):
    return MARKED[name] + "; m = Epsilon"


@pytest.mark.parametrize("name", MARKED)
@pytest.mark.slow
def test_means_agree_with_the_derivative_of_the_count(name):
    (mean,) = TableMeans(system_of(marked(name), {}), {}, ["m"], SIZE)([0.0])
    module = load(marked(name), size=10)
    search, request = module.SAMPLER.method, module.SAMPLER.request(SIZE, 0, None)
    drawn = [search.draw(module.Run(module.Random(i)), request) for i in range(40)]
    assert_mean([markers(value) for _, value in drawn], mean)


N = 20_000
KNOWN = {
    "plane leaves": ("T = Z*m + Z*Seq(T, card >= 1)", N / 2),
    "binary cherries": ("B = Z*m + Z*B + B*Z + Z*B*B", N * (N + 1) / (4 * N - 2)),
    "cayley leaves": (MARKED["cayley"], N * (1 - 1 / N) ** (N - 1)),
    "cycles": ("@labelled\nS = Set(m*Cycle(Z))", fsum(1 / k for k in range(1, N + 1))),
    "compositions": ("S = Seq(m * Seq(Z, card >= 1))", (N + 1) / 2),
}


@pytest.mark.parametrize("name", KNOWN)
def test_means_agree_with_closed_forms(name):
    spec, mean = KNOWN[name]
    drawn = load(spec + "; m = Epsilon", size=10).samples(30, N, seed=1)
    assert_mean([markers(sample.value) for sample in drawn], mean)


@pytest.mark.parametrize("name", MARKED)
def test_a_large_object_has_the_size_that_it_claims(name):
    sample = load(marked(name), size=10).sample(8001, seed=1)
    assert sample.size == len(sample.word) - sample.counts["m"] == 8001


@pytest.mark.parametrize("name", sorted(MARKED.keys() - {"identity trees"}))
def test_an_exact_size_takes_little_search(name):
    """Steps are counted, not seconds. Plain rejection takes many times as many."""
    module, size = load(marked(name), size=10), 30_001
    run = module.Run(module.Random(name))
    request = module.SAMPLER.request(size, 0, None)
    for _ in range(5):
        module.SAMPLER.method.draw(run, request)
    assert run.work < 5 * 3 * size
