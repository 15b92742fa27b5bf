"""The strategy for Hypothesis: ranges, uniformity, replay and shrinking."""

import json
import runpy
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest
from commands import MOTZKIN
from hypothesis import Phase, find, given, settings
from hypothesis.database import InMemoryExampleDatabase
from laws import assert_uniform

import specc
from specc.strategies import samples

BINARY = "T = Z + Z * T * T"


def drawn(strategy, count=40):
    found = []

    @settings(max_examples=count)
    @given(strategy)
    def collect(sample):
        found.append(sample)

    collect()
    return found


@pytest.mark.parametrize(
    "spec, lo, hi, possible",
    [
        (BINARY, 4, 10, {5, 7, 9}),
        (f"@tolerance 0.5\n{BINARY}", 4, 10, {5, 7, 9}),
        ("S = Seq(Z, card <= 2)", 0, 50, {0, 1, 2}),
        ("S = Z + Z^40", 0, 45, {1, 40}),
        ("@labelled\nS = Set(Cycle(Z))", 6, 6, {6}),
        ("S = Primes * Primes", 0, 12, {4, 6, 9, 10}),
    ],
)
def test_every_size_in_the_range_comes_up_and_no_other(spec, lo, hi, possible):
    strategy = samples(spec, min_size=lo, max_size=hi)
    assert {sample.size for sample in drawn(strategy, 80)} == possible


@pytest.mark.parametrize(
    "spec, lo, hi", [(MOTZKIN, 3000, 5000), ("S = Seq(Primes)", 10**30, 10**31)]
)
def test_large_objects(spec, lo, hi):
    found = drawn(samples(spec, min_size=lo, max_size=hi), 10)
    assert len(set(found)) > 2 and all(lo <= s.size <= hi for s in found)


def test_the_default_range_ends_at_the_size_of_the_module():
    assert max(sample.size for sample in drawn(samples(MOTZKIN, size=6))) == 6


def test_objects_of_one_size_are_uniform():
    trees = drawn(samples(MOTZKIN, min_size=5, max_size=5), 450)
    assert len(set(trees)) == 9
    assert_uniform(trees, trees)


def test_a_vendored_module():
    module = ModuleType("vendored")
    exec(specc.compile(BINARY), vars(module))
    found = drawn(samples(module, max_size=21), 5)
    assert {type(sample) for sample in found} == {module.Sample}
    with pytest.raises(TypeError, match="size cannot change a module"):
        samples(module, size=3)


def test_failures_shrink_to_a_small_size():
    strategy = samples(MOTZKIN, max_size=2000)
    assert 5 <= find(strategy, lambda tree: tree.counts["Binary"] >= 2).size <= 15


def test_a_failure_replays_from_the_database():
    strategy, tried = samples(MOTZKIN, min_size=50), []
    kept = settings(derandomize=False, database=InMemoryExampleDatabase())

    def fails(tree):
        tried.append(tree)
        assert tree.size == 50

    for phase in Phase.generate, Phase.reuse:
        first = len(tried)
        with pytest.raises(AssertionError):
            settings(kept, phases=[phase])(given(strategy)(fails))()
    assert set(tried[first:]) == {tried[first - 1]}


@pytest.mark.parametrize(
    "source, sizes, message",
    [
        (BINARY, {"min_size": 10, "max_size": 10}, "nearest sizes are 9 and 11"),
        (BINARY, {"min_size": 5, "max_size": 3}, "min_size <= max_size"),
        (BINARY, {"min_size": -1}, "0 <= min_size"),
        (BINARY, {"max_size": 10**20}, "limit"),
        (BINARY, {"max_size": 2.5}, "integer"),
        ("T = Z * U", {}, "U"),
        (json, {}, "json is not a module that specc generated"),
    ],
)
def test_bad_arguments_are_refused_at_once(source, sizes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        samples(source, **sizes)


def test_without_hypothesis(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    monkeypatch.delitem(sys.modules, "specc.strategies")
    with pytest.raises(ImportError, match="pip install hypothesis"):
        import_module("specc.strategies")


def test_the_example_finds_its_bug_and_no_other(capsys, tmp_path):
    example = Path(__file__).parents[2] / "examples" / "parser_bug.py"
    runpy.run_path(str(example), run_name="__main__")
    expression = capsys.readouterr().out.removeprefix("Found the bug: ").split()[0]
    assert "(" in expression and len(expression) < 50

    mended = tmp_path / "mended.py"
    mended.write_text(example.read_text("utf-8").replace("self.sign", "sign"), "utf-8")
    with pytest.raises(SystemExit, match="unnoticed"):
        runpy.run_path(str(mended), run_name="__main__")
