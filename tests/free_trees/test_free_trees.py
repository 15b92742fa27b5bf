"""Unrooted trees, with networkx's isomorphism as the judge of what is the same tree."""

import pickle
from collections import Counter, defaultdict
from functools import cache
from itertools import product
from math import prod
from random import Random

import networkx as nx
import pytest
from laws import assert_law, assert_mean

import specc
from specc.errors import SpecError

TREES = "T = FreeTree(Z)"
ALKANES = "T = FreeTree(Z, card <= 4)"
FORESTS = "F = Set(FreeTree(Z))"
LABELLED = "@labelled\nT = FreeTree(Z)"
COLOURED = '@weight a = 3\nT = FreeTree("a" + Atom("b", 2), card <= 3)'
PATHS = COLOURED.replace("<= 3", "<= 2")
SIZES, WEIGHTS = {"Z": 1, "a": 1, "b": 2}, {"a": 3}
DRAWS = 30  # for each object


@cache
def load(spec, method="auto"):
    return specc.load(spec, method=method, size=2)


def graph_of(*trees):
    graph, todo = nx.Graph(), [(tree, None) for tree in trees]
    for (vertex, subtrees), parent in todo:
        graph.add_node(node := len(graph), on=vertex)
        graph.add_edges_from([(node, parent)] * (parent is not None))
        todo += [(subtree, node) for subtree in subtrees]
    return graph


def value_of(graph, root, parent=None):
    others = [value_of(graph, v, root) for v in graph[root] if v != parent]
    return graph.nodes[root]["on"], tuple(others)


class Judge:
    """Numbers graphs up to isomorphism."""

    def __init__(self):
        self.known, self.graphs = defaultdict(list), []
        self.of_trees = cache(lambda *trees: self.number(graph_of(*trees)))

    def number(self, graph):
        degrees = sorted((str(on), graph.degree[v]) for v, on in graph.nodes("on"))
        for number in (alike := self.known[tuple(degrees)]):
            if nx.is_isomorphic(graph, self.graphs[number], lambda a, b: a == b):
                return number
        alike.append(len(self.graphs))
        self.graphs.append(graph)
        return alike[-1]


def every_tree(judge, size, letters="Z", degree=99):
    """The weight of each."""
    law = {}
    for order in range(1, size + 1):
        words = product(letters, repeat=order)
        words = [word for word in words if sum(map(SIZES.get, word)) == size]
        shapes = nx.nonisomorphic_trees(order) if order > 1 else [nx.empty_graph(1)]
        for shape, word in product(shapes if words else [], words):
            if max(d for _, d in shape.degree) <= degree:
                nx.set_node_attributes(
                    tree := shape.copy(), dict(enumerate(word)), "on"
                )
                law[judge.number(tree)] = prod(WEIGHTS.get(c, 1) for c in word)
    return law


@pytest.mark.parametrize(
    ("spec", "counts"),
    [
        (TREES, [0, 1, 1, 1, 2, 3, 6, 11, 23, 47, 106]),
        (ALKANES, [0, 1, 1, 1, 2, 3, 5, 9, 18, 35, 75]),
        (FORESTS, [1, 1, 2, 3, 6, 10, 20, 37, 76, 153, 329]),
        (LABELLED, [0, 1, *[n ** (n - 2) for n in range(2, 30)]]),
        ("@labelled\n" + FORESTS, [1, 1, 2, 7, 38, 291, 2932]),
        ("@labelled\nT = FreeTree(Z, card <= 2)", [0, 1, 1, 3, 12, 60]),
        ('T = FreeTree("a" + "b")', [0, 2, 3, 6, 18, 54, 189]),
        ('T = Subst("a" + "b", FreeTree(Z))', [0, 2, 3, 6, 18, 54, 189]),
        ('T = FreeTree("a" + "b", card <= 2)', [0, 2, 3, 6, 10, 20, 36]),
        ('T = FreeTree("a" + "b", card = 1)', [0, 0, 3, 0]),
        ("T = FreeTree(Z * Seq(Z), card = 1)", [0, 0, 1, 1, 2, 2, 3, 3]),
        ('T = FreeTree("a" + "b", card = 0)', [0, 2, 0]),
        ("T = FreeTree(Z, card >= 1)", [0, 0, 1, 1, 2, 3]),
        ("T = Z + FreeTree(T, card >= 1)", [0, 1, 1, 2, 7]),
    ],
)
def test_counts(spec, counts):
    assert specc.count(spec, len(counts) - 1) == counts


@pytest.mark.parametrize("method", ["search", "auto"])
@pytest.mark.parametrize(
    ("spec", "size", "letters", "degree"),
    [
        (TREES, 8, "Z", 99),
        pytest.param(COLOURED, 6, "ab", 3, marks=pytest.mark.slow),
        pytest.param(PATHS, 6, "ab", 2, marks=pytest.mark.slow),
    ],
    ids=["plain", "coloured", "paths"],
)
@pytest.mark.slow
def test_trees_follow_their_weights(spec, size, letters, degree, method):
    law = every_tree(judge := Judge(), size, letters, degree)
    assert len(law) == specc.count(spec, size)[-1]
    assert {len(nx.center(judge.graphs[tree])) for tree in law} == {1, 2}
    drawn = list(load(spec, method).samples(700, size, 0, seed=1))
    numbers = [judge.of_trees(sample.value) for sample in drawn]
    assert_law(numbers, law)
    assert len(set(drawn)) == len(set(numbers)) == len(set(zip(drawn, numbers)))


@pytest.mark.parametrize("method", ["search", "recursive"])
def test_single_edges_are_uniform(method):
    module = load("T = FreeTree(Z * Seq(Z), card = 1)", method)
    drawn = module.samples(400, 6, 0, seed=2)
    shorter = [min(len(s.value[0][1]), len(s.value[1][0][0][1])) for s in drawn]
    assert_law(shorter, {0: 1, 1: 1, 2: 1})


@pytest.mark.parametrize("method", ["search", "recursive"])
def test_labelled_trees_are_uniform(method):
    def edges(graph):
        on = graph.nodes("on")
        return frozenset(frozenset((on[a], on[b])) for a, b in graph.edges)

    drawn = list(load(LABELLED, method).samples(16 * DRAWS, 4, 0, seed=3))
    trees = [edges(graph_of(sample.value)) for sample in drawn]
    assert len(set(trees)) == len(set(drawn)) == len(set(zip(trees, drawn))) == 16
    assert_law(trees, dict.fromkeys(trees, 1))


@pytest.mark.slow
def test_forests_are_uniform():
    judge, drawn = Judge(), load(FORESTS, "search").samples(500, 6, 0, seed=4)
    assert_law([judge.of_trees(*s.value) for s in drawn], dict.fromkeys(range(20), 1))


@pytest.mark.slow
def test_a_large_forest_has_the_exact_mean_number_of_lone_vertices():
    counts, module = specc.count(FORESTS, 300), load(FORESTS, "search")
    lone = [s.value.count(("Z", ())) for s in module.samples(700, 300, 0, seed=5)]
    assert_mean(lone, sum(counts[:-1]) / counts[-1], within=0.4)


def test_boltzmann_sizes():
    module, rng, counts = load(TREES, "auto"), Random(6), specc.count(TREES, 200)
    sizes = [module.boltzmann(0.3, rng=rng).size for _ in range(400)]
    assert_law(sizes, {n: count * 0.3**n for n, count in enumerate(counts)})


def test_equality_ignores_the_root():
    module = load(COLOURED, "auto")
    sample, other = module.samples(2, 300, 0, seed=7)
    graph = graph_of(sample.value)
    rerooted = {module.sample_of(value_of(graph, root)) for root in range(0, 140, 7)}
    assert rerooted == {sample} != {other}
    assert module.Sample.from_json(sample.to_json()) == sample
    assert pickle.loads(pickle.dumps(sample)) == sample
    assert Counter(sample.word) == sample.counts


def test_a_long_path_compares_at_any_depth():
    module, size = load("T = FreeTree(Z, card <= 2)"), 20_000
    arms = [()]
    while len(arms) < size:
        arms.append((("Z", arms[-1]),))
    first, second = (
        module.sample_of(("Z", arms[left] + arms[size - 1 - left]))
        for left in (0, size // 3)
    )
    assert first == second == module.sample(size, 0, seed=8)
    assert first.choices != second.choices


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "size"),
    [
        ("P = Point(FreeTree(Z))", 5),
        ("P = PowerSet(FreeTree(Z))", 7),
        ("T = Z + FreeTree(T, card >= 1)", 4),
        ('T = FreeTree(Cycle("a" + "b"), card <= 3)', 3),
    ],
)
def test_within_and_around_other_constructors(spec, size):
    count = specc.count(spec, size)[-1]
    drawn = list(load(spec, "recursive").samples(count * DRAWS, size, 0, seed=9))
    assert len(set(drawn)) == count
    assert_law(drawn, dict.fromkeys(drawn, 1))


@pytest.mark.parametrize(
    ("spec", "size"),
    [
        ("P = Set(FreeTree(Z, card <= 2))", 7),
        ("P = Set(Z) * FreeTree(Z, card <= 2)", 6),
    ],
)
def test_paths_among_partitions_are_not_taken_for_rooted_ones(spec, size):
    count = specc.count(spec, size)[-1]
    drawn = list(load(spec, "search").samples(count * DRAWS, size, 0, seed=11))
    assert len(set(drawn)) == count
    assert_law(drawn, dict.fromkeys(drawn, 1))


@pytest.mark.parametrize(
    ("spec", "size"),
    [
        (COLOURED, 6),
        (LABELLED, 4),
        pytest.param(FORESTS, 10, marks=pytest.mark.slow),
        ("T = FreeTree(Z * Seq(Z), card = 1)", 8),
    ],
)
def test_a_listing_has_each_object_once(spec, size):
    listed = list(specc.objects(spec, size))
    assert len(listed) == len(set(listed)) == specc.count(spec, size)[-1]
    assert all(s.from_json(s.to_json()) == s for s in listed)


def test_the_graph_is_the_tree_whatever_stands_on_its_vertices():
    sample = load("@labelled\nT = FreeTree(Red: Z | Blue: Z)").sample(30, seed=10)
    assert nx.is_isomorphic(nx.Graph(specc.graph(sample)), graph_of(sample.value))


@pytest.mark.slow
def test_analysis_has_otters_constants():
    facts = specc.analyze(TREES)
    assert 1 / facts["singularity"] == pytest.approx(2.9557652856519949, rel=1e-14)
    assert facts["exponent"] == -1.5


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("T = FreeTree(Seq(Z))", "a vertex of this FreeTree can have size 0"),
        ("T = FreeTree(Z, card >= 2)", "no tree meets these bounds"),
        ("T = FreeTree(Primes)", "needs sizes that add"),
        ("T = Z + FreeTree(T)", "infinitely many objects"),
    ],
)
def test_errors(spec, cause):
    with pytest.raises(SpecError, match=cause):
        specc.count(spec, 3)
