"""The interface of a generated module, and of its samples."""

import json
import pickle
import random
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from classes import load
from laws import assert_uniform

import specc

GENERATED = Path(__file__).parents[2] / "generated"
MOTZKIN = "M = Leaf: Z | One: Z*M | Two: Z*M*M"


def test_leaves_of_size_zero_add_nothing():
    assert specc.count("B = 1 + Z*B*B", 10)[10] == 16_796
    assert load("B = 1 + Z*B*B").sample(10).counts == {"Z": 10}


def test_derivations_are_what_is_uniform():
    spec = 'S = Seq("a" + "b" + "a"*"b")'
    drawn = list(load(spec).samples(300, 2, seed=1))
    assert (len(set(drawn)), len({sample.text for sample in drawn})) == (5, 4)


def test_periodic_necklaces_are_as_likely_as_the_others():
    drawn = list(load('C = Cycle("a" + "b")').samples(600, 4, seed=1))
    assert len(set(drawn)) == 6
    assert_uniform(map(hash, drawn), set(map(hash, drawn)))


@pytest.mark.parametrize("method", ["auto", "rejection", "recursive"])
@pytest.mark.parametrize("size", [10, 10**6])
def test_an_impossible_size_is_refused_with_its_neighbours(size, method):
    with pytest.raises(ValueError, match=f"{size - 1} and {size + 1}"):
        load("T = Z + Z*T*T", method=method).sample(size)


@pytest.mark.parametrize(
    "arguments",
    [
        {"size": -1},
        {"size": 2.5},
        {"size": "many"},
        {"size": float("inf")},
        {"size": 10**12},
        {"tolerance": -0.1},
        {"tolerance": float("nan")},
        {"seed": 1.5},
        {"seed": 1, "rng": random.Random()},
        {"rng": 7},
    ],
)
def test_bad_requests(arguments):
    with pytest.raises(ValueError):
        load(MOTZKIN).sample(**arguments)


@pytest.mark.parametrize("x", [0, -1, 0.34, float("nan"), "0.1"])
def test_a_parameter_out_of_range(x):
    with pytest.raises(ValueError):
        load(MOTZKIN).boltzmann(x)


@pytest.mark.parametrize("size", [50, 3000])
def test_sizes_stay_within_the_tolerance(size):
    sizes = {s.size for s in load(MOTZKIN).samples(60, size, 0.1, seed=1)}
    assert len(sizes) > 5 and 0.9 * size <= min(sizes) and max(sizes) <= 1.1 * size


@pytest.mark.parametrize("size", [5, 150, 3000])
def test_an_item_depends_only_on_the_seed_and_its_number(size):
    def fresh():
        scope = {"__name__": "fresh"}
        exec(specc.compile(MOTZKIN), scope)
        return scope["samples"]

    whole = [s.to_json() for s in fresh()(40, size, 0.2, seed="s")]
    assert [s.to_json() for s in fresh()(5, size, 0.2, seed="s", start=35)] == whole[
        35:
    ]

    samples = fresh()
    with ThreadPoolExecutor(4) as pool:
        items = pool.map(
            lambda i: next(samples(1, size, 0.2, seed="s", start=i)), range(40)
        )
        assert [item.to_json() for item in items] == whole


def test_the_shared_generator_is_left_alone():
    module, state = load(MOTZKIN), random.getstate()
    assert module.sample(2000) != module.sample(2000)
    module.boltzmann()
    assert random.getstate() == state


def test_everything_works_at_any_depth():
    module = load("L = End: Z | More: Z*L")
    one, other = module.sample(100_000, seed=1), module.sample(100_000, seed=2)
    assert one == other and hash(one) == hash(other) and len(repr(one)) < 1000
    assert pickle.loads(pickle.dumps(one)) == one
    assert one.to_json().count("More") == 100_000
    assert one.fold(End=lambda z: 1, More=lambda z, rest: rest + 1) == 100_000
    assert one.text == "Z" * 100_000


def test_json_holds_the_size_the_counts_and_the_value():
    sample = load(MOTZKIN).sample(2)
    assert json.loads(sample.to_json()) == {
        "size": 2,
        "counts": {"Leaf": 1, "One": 1, "Two": 0, "Z": 2},
        "value": ["One", "Z", ["Leaf", "Z"]],
    }


def test_fold_takes_rules_and_alternatives():
    module = load('E = Num: D | Add: E * "+" * E; D = "1" | "2"')
    sample = module.sample(41, seed=1)
    total = sample.fold(D=int, Num=lambda d: d, Add=lambda a, _, b: a + b)
    assert total == sum(map(int, sample.text.split("+")))
    with pytest.raises(ValueError, match="Mul"):
        sample.fold(Mul=max)


@pytest.mark.parametrize(
    "spec, one, same, other",
    [
        ('S = Set("a" + "b" + "c")', "abc", "bac", "abb"),
        ('S = Cycle("a" + "b" + "c")', "abc", "bca", "bac"),
        ('S = Seq("a" + "b" + "c")', "abc", "abc", "bca"),
    ],
)
def test_equality_follows_the_symmetries(spec, one, same, other):
    module = load(spec, size=3)
    lines = (json.dumps({"value": list(word)}) for word in (one, same, other))
    a, b, c = map(module.Sample.from_json, lines)
    assert a == b != c and hash(a) == hash(b)


def test_a_million_nodes_with_nothing_but_the_standard_library():
    code = "import motzkin; print(motzkin.sample(10**6, 0, seed=1).size)"
    command = [sys.executable, "-I", "-S", "-B", "-c"]
    setup = f"import sys; sys.path.append({str(GENERATED)!r}); "
    assert subprocess.check_output([*command, setup + code]).strip() == b"1000000"


DIGESTS = """
import hashlib, importlib, sys
for name in sys.argv[1:]:
    module = importlib.import_module(name)
    drawn = [module.sample(n, 0.1, seed=n) for n in (60, 1200)]
    print(name, hashlib.sha256("".join(s.to_json() for s in drawn).encode()).hexdigest())
"""
PORTABLE = [
    "motzkin",
    "lambda_terms",
    "polya",
    "mappings",
    "set_partitions",
    "balanced_nested",
]
PYENV = Path.home().glob(".pyenv/versions/*/bin/python")
OTHERS = [*map(shutil.which, ["pypy3", "python3.9", "python3.13"]), *sorted(PYENV)]


@pytest.mark.slow
def test_other_interpreters_draw_the_same_objects():
    def digests(python):
        command = [python, "-B", "-c", DIGESTS, *PORTABLE]
        return subprocess.check_output(command, cwd=GENERATED, text=True)

    def serves(python):
        test = "import sys; sys.exit(sys.version_info < (3, 9))"
        return (
            python
            and not subprocess.run([python, "-c", test], capture_output=True).returncode
        )

    others = list(filter(serves, OTHERS))
    if not others:
        pytest.skip("no other interpreter is installed")
    assert set(map(digests, others)) == {digests(sys.executable)}


@pytest.mark.parametrize(
    "spec, size, objects",
    [
        ("S = Set(Seq(Z, card >= 1), card >= 14)", 19, 19),  # p(0) + ... + p(5)
        ('S = Set("a" + "b" + "c", 13 <= card <= 14)', 13, 105),
        ("S = PowerSet(Seq(Z, card >= 1), card = 13)", 96, 7),  # 91 + a partition of 5
        ("T = Z * Set(T, card <= 300)", 6, 20),
    ],
)
@pytest.mark.slow
def test_sets_with_large_bounds(spec, size, objects):
    assert specc.count(spec, size)[size] == objects
    drawn = list(map(hash, load(spec, size=size).samples(20 * objects, seed=1)))
    assert len(set(drawn)) == objects
    assert_uniform(drawn, set(drawn))
