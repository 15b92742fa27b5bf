"""Listing, against brute force, exact counts and the samplers."""

import json
import tracemalloc
from collections import Counter, deque
from itertools import islice
from pathlib import Path

import pytest
from brute import Brute
from classes import CLASSES
from factorings import Factorings
from hypothesis import given, settings
from hypothesis import strategies as st

import specc
from specc.api import system_of
from specc.codegen.viewer import viewer_for
from specc.listing.catalogue import Catalogue
from specc.listing.samples import listed
from specc.plan.layout import Layout

ECS = Path(__file__).parents[3] / "shared" / "ecs" / "specs.jsonl"
MORE = {
    "empty in a set": ("V = Set(Seq(Z), 2 <= card <= 4)", 6),
    "empty in a cycle": ('C = Cycle(1 + "a" + Z*Seq(Z), card <= 4)', 4),
    "empty in a powerset": ("P = PowerSet(1 + Seq(Z), 2 <= card <= 4)", 6),
    "ranges": ('R = Regex("[a-cx]{1,2}(0|[12]+)")', 4),
    "set of strings": ('S = Set(Regex("[ab]c?"))', 4),
    "labelled points": ("@labelled\nP = Set(Point(T)); T = Z*Set(T)", 3),
    "labelled and empty": ("@labelled\nS = Seq(Set(Z), card = 3) * Cycle(Z)", 4),
    "labelled words": ("@labelled\nS = Z * BalancedSeq(a: 1, b: 1)", 5),
}
MULTIPLICATIVE = [
    "F = Seq(Integers \\ {1})",
    "F = Set(Integers \\ {1}, card <= 3)",
    "F = PowerSet(Integers \\ {1}, card >= 2)",
    "F = Cycle(Primes + {4, 6})",
    "F = Primes * Set(F)",
    'F = Seq(Integers, card = 2) * Seq(Atom("a", 2) + Atom("b", 3))',
]


def items(spec, size, **options):
    return iter(Catalogue(Layout(system_of(spec, options)), size))


def assert_lists(brute, sizes):
    module = viewer_for(brute.system)
    for size in sizes:
        found = list(listed(brute.system, module, [size]))
        normal = [brute.normal(sample.value) for sample in found]
        assert Counter(normal) == Counter(brute.objects(size))
        assert len(set(found)) == len(found)
    assert found


@pytest.mark.parametrize("name", CLASSES | MORE)
def test_as_many_as_brute_force_finds(name):
    spec, top = (CLASSES | MORE)[name]
    brute = Brute(spec)
    layout = Layout(brute.system)
    counts = [sum(1 for _ in Catalogue(layout, size)) for size in range(top + 1)]
    assert counts == brute.counts(top)


@pytest.mark.parametrize(
    "name",
    [
        *("patterns", "mappings", "labelled beads", "labelled pairs", "triples"),
        *("pointed", "sets of sets", "two-three", "ranges", "empty in a cycle"),
    ],
)
def test_the_objects_that_brute_force_finds(name):
    spec, top = (CLASSES | MORE)[name]
    assert_lists(Brute(spec), range(top + 1))


@pytest.mark.parametrize("spec", MULTIPLICATIVE)
def test_multiplicative_objects(spec):
    assert_lists(Factorings(spec), [1, 2, 7, 16, 36, 72])


@pytest.mark.parametrize("name", ["pointed polya", "labelled points"])
@pytest.mark.slow
def test_they_equal_the_samples_of_a_loaded_module(name):
    spec, size = (CLASSES | MORE)[name]
    found = list(specc.objects(spec, size))
    assert len(set(found)) == len(found) == specc.count(spec, size)[-1]
    assert set(found) == set(specc.load(spec).samples(1500, size, seed=1))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.lists(
        st.sampled_from(["Seq", "Set", "Cycle", "PowerSet"]), min_size=2, max_size=2
    ),
    st.sampled_from(["card >= 1", "card >= 2", "card = 2", "1 <= card <= 3"]),
    st.booleans(),
)
def test_nested_collections_have_their_counts(kinds, bound, labelled):
    spec = f'S = {kinds[0]}({kinds[1]}("a" + Z * S + Z * Z, {bound}), card >= 1)'
    counts = specc.count(spec, 4 if labelled else 5, labelled=labelled)
    layout = Layout(system_of(spec, {"labelled": labelled}))
    for size, count in enumerate(counts):
        assert sum(1 for _ in Catalogue(layout, size)) == count


@pytest.mark.skipif(not ECS.exists(), reason="needs the encyclopedia")
def test_the_counts_of_the_encyclopedia():
    for line in ECS.read_text().splitlines()[::12]:
        entry = json.loads(line)
        options = {"start": "S", "labelled": entry["labelled"]}
        layout = Layout(system_of(entry["spec"], options))
        for size, count in enumerate(entry["terms"]):
            if count < 100:
                assert sum(1 for _ in Catalogue(layout, size)) == count, entry["id"]


@pytest.mark.parametrize(
    ("spec", "size"),
    [
        ("T = Z * Set(T)", 3000),
        ("T = Z * PowerSet(T)", 1000),
        ("T = Z + Z*T*T", 1001),
        ("@labelled\nS = Set(Cycle(T)); T = Z*Set(T)", 1000),
        ("S = PowerSet(Seq(Z, card >= 1), card = 9)", 1000),
        ("S = Set(Z^7 + Z^11 + Z^13)", 1000),
        ('C = Cycle("a" + "b")', 1000),
        ("C = BalancedCycle(a: 1, b: 1)", 1000),
        ("T = Z + Subst(Z*Z + Z*Z*Z, T)", 1000),
        ("F = Set(Integers \\ {1})", 10**30),
    ],
)
def test_large_objects_come_at_once(spec, size):
    found = islice(items(spec, size), 5)
    assert len({(x.choices(), "@" in spec and (*x.labels(),)) for x in found}) == 5


def test_memory_does_not_grow():
    stream = items("T = Z * Seq(T)", 16)
    tracemalloc.start()
    used = []
    for count in 300, 3000:
        deque(islice(stream, count), maxlen=0)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[1] < used[0] + 30_000


def test_a_range_goes_by_size_in_a_stable_order():
    found = specc.objects('W = Seq("a" | "b", card <= 2)', range(10**9))
    assert [sample.text for sample in found] == ["", "a", "b", "aa", "ab", "ba", "bb"]


def test_each_derivation_has_one_text_for_each_token():
    from lark import Lark

    grammar = 'start: NAME | NUMBER | start "+" NAME\nNAME: /[a-z]+/\nNUMBER: /[0-9]+/'
    found = list(specc.objects(grammar, range(6), format="lark"))
    assert len({sample.text for sample in found}) == len(found) == 6
    assert len({word for sample in found for word in sample.word}) == 3
    assert all(Lark(grammar).parse(sample.text) for sample in found)


@pytest.mark.parametrize("size", [-1, 2.5, "many", None, range(0, 9, 2), 10**9])
def test_a_bad_size_fails_at_once(size):
    with pytest.raises(specc.SpecError, match="size"):
        specc.objects("T = Z * Seq(T)", size)


def test_a_filtered_pattern_is_refused():
    with pytest.raises(specc.SpecError, match="be listed"):
        specc.objects('R = Regex("[ab]*a[ab]{30}[ab]*")', 40)
