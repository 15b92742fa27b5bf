"""The methods that only Hadamard products have, and products at large sizes."""

from cProfile import Profile
from math import comb

import pytest
from classes import law_of, load
from laws import assert_law, assert_mean

import specc

PAIRS = 'H = Hadamard(T, W); T = Z*Seq(T); W = Seq("a" + "b"*"b")'
CASES = {
    "pairs": (PAIRS, 4),
    "triples": ("H = Hadamard(T, B, Seq(Z)); T = Z*Set(T); B = 1 + Z*B*B", 3),
    "periodic": ('H = Hadamard(T, Seq("a" + "b"*"b")); T = Z + Z*T*T', 5),
    "weighted": ('@weight a = 2\nH = Hadamard(Seq("a" + "b"), T); T = Z*Seq(T)', 3),
    "labelled": ("@labelled\nH = Hadamard(Cycle(Z), Set(Set(Z, card > 0)))", 3),
}


@pytest.mark.parametrize("method", ["auto", "naive", "birthday", "recursive"])
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_each_size_of_a_window_is_uniform(name, method):
    spec, size = CASES[name]
    drawn = list(load(spec, method=method).samples(700, size, 0.34, seed=name))
    sizes = {sample.size for sample in drawn}
    assert size in sizes and sizes <= {size - 1, size, size + 1}
    for n in sizes:
        brute, law = law_of(spec, n)
        assert_law([brute.normal(s.value) for s in drawn if s.size == n], law)


def calls_in(work):
    profile = Profile()
    profile.runcall(work)
    return sum(entry.callcount for entry in profile.getstats())


def test_a_stream_keeps_its_pools_and_saves_draws():
    module = load(PAIRS, method="birthday")
    module.sample(60, 0.5, seed=0)
    kept = calls_in(lambda: list(module.samples(60, 60, 0.5, seed=1)))
    fresh = calls_in(lambda: [module.sample(60, 0.5, seed=i) for i in range(60)])
    assert kept < 0.7 * fresh


@pytest.mark.filterwarnings("ignore")
def test_counts_are_products():
    parts = [specc.count(PAIRS, 200, start=name) for name in "TW"]
    assert specc.count(PAIRS, 200) == [a * b for a, b in zip(*parts)]


def test_large_parts_have_their_own_exact_laws():
    drawn = list(load(PAIRS).samples(200, 2000, seed=1))
    assert {sum(sample.counts.values()) for sample in drawn[:2]} == {4000}
    degrees = {k: k * comb(3997 - k, 1998) for k in range(1, 60)}  # ballot numbers
    assert_law([len(sample.value[0][1]) for sample in drawn], degrees)


def test_labelled_parts_each_carry_every_label():
    cycle, blocks = load(CASES["labelled"][0]).sample(3000, seed=1).value
    assert sorted(cycle) == sorted(sum(blocks, ())) == list(range(1, 3001))


def test_a_product_inside_a_sequence_at_a_large_size():
    spec = 'S = Seq(Hadamard(W, W)); W = Seq("a" + "b", card >= 1)'
    drawn = load(spec).samples(30, 5000, seed=1)
    assert_mean([len(s.value) for s in drawn], 1 + 4999 / 2)  # a uniform composition


@pytest.mark.parametrize("method", ["naive", "birthday"])
def test_these_methods_need_a_product(method):
    with pytest.raises(specc.SpecError, match="Hadamard"):
        specc.compile("B = 1 + Z*B*B", method=method)


@pytest.mark.parametrize(
    "part, size",
    [
        ('Seq("a") * (1 + "q" * Z^99)', 450),
        ('Seq("a") + "q" * Seq("b", card >= 400)', 450),
        ('"a" + "q" * Z^400 * Seq(Z)', 402),
    ],
)
def test_an_inner_product_with_a_part_that_starts_late(part, size):
    spec = f'S = Hadamard({part}, Seq(Z)) * Seq("x")'
    whole = specc.count(spec, size)[size]
    plain = specc.count(spec.replace('"q"', "Atom(500)"), size)[size]
    drawn = load(spec, size=size).samples(
        30 * whole // min(plain, whole - plain), seed=1
    )
    assert_law([sample.counts["q"] for sample in drawn], {0: plain, 1: whole - plain})
