"""What worked with specc 0.1.0 still does: calls, flags, values, JSON and pickles."""

import base64
import inspect
import json
import pickle
import pickletools
import re
import sys
from ast import literal_eval
from types import ModuleType

import pytest
from brute import Brute
from classes import load
from commands import MOTZKIN
from hypothesis import given
from release import LOADED, RECORD, released_module

import specc
from specc.strategies import samples

CLASSES = RECORD["classes"]
UNORDERED = ("sets", "cycles", "labelled", "balanced", "factors")


def imported(name, source, monkeypatch):
    module = ModuleType(name)
    monkeypatch.setitem(sys.modules, name, module)
    exec(source, vars(module))
    return module


def views(sample):
    return [repr(sample.value), repr(sample.word), sample.text, sample.to_json()]


def without_order(name, objects):
    """What of each object's views is promised, where its parts may come in any order."""
    if name not in UNORDERED:
        return sorted(objects)
    brute = None if name == "factors" else Brute(CLASSES[name]["spec"])
    normal = brute.normal if brute else lambda value: (value[0], sorted(value[1]))
    return sorted(
        (repr(normal(literal_eval(value))), sorted(word), sorted(text), sorted(line))
        for value, word, text, line in objects
    )


def words_in(pickled):
    return {word for _, word, _ in pickletools.genops(pickled) if isinstance(word, str)}


@pytest.mark.parametrize("name", CLASSES)
def test_a_regenerated_module_keeps_its_objects_and_opens_old_pickles(
    name, monkeypatch
):
    case = CLASSES[name]
    source = specc.compile(case["spec"], size=case["size"])
    module = imported(f"vendored_{name}", source, monkeypatch)
    expected = without_order(name, case["objects"])

    drawn = set(module.samples(300, case["size"], 0, seed=1))
    assert without_order(name, map(views, drawn)) == expected

    opened = pickle.loads(base64.b64decode(case["pickle"]))
    assert without_order(name, map(views, opened)) == expected
    assert set(opened) == drawn and {s.size for s in opened} == {case["size"]}

    pickled = pickle.dumps(opened)
    assert pickle.loads(pickled) == opened
    internal = vars(module).keys() - set(module.__all__)
    assert not {word for word in words_in(pickled) & internal if word[1:]}


def test_a_pickle_from_load_opens():
    tree = pickle.loads(LOADED)
    assert (tree.size, tree.value) == (2, ("Unary", "Z", ("Leaf", "Z")))
    assert tree.counts == {"Binary": 0, "Leaf": 1, "Unary": 1, "Z": 2}
    assert pickle.loads(pickle.dumps(tree)) == tree


def test_a_new_pickle_from_load_names_one_function():
    tree = load(MOTZKIN).sample(30, seed=1)
    pickled = pickle.dumps(tree)
    assert pickle.loads(pickled) == tree
    assert len([word for word in words_in(pickled) if "specc" in word]) == 1


@pytest.mark.parametrize("call", RECORD["calls"])
def test_calls_keep_their_parameters(call):
    owner, name = call.split(".")
    function = getattr(specc if owner == "specc" else load(MOTZKIN), name)
    old, new = RECORD["calls"][call], inspect.signature(function).parameters
    assert [[name, new[name].kind.name] for name, _ in old] == old
    positional = [name for name, kind in old if kind.startswith("POSITIONAL")]
    assert list(new)[: len(positional)] == positional
    added = new.keys() - dict(old).keys()
    assert all(new[name].default is not inspect.Parameter.empty for name in added)


def test_constants():
    module = load(MOTZKIN)
    assert (module.SIZE, module.TOLERANCE) == (100, 0)
    assert pytest.approx((1 / 3, 0.333308333)) == (module.SINGULARITY, module.X)


@pytest.mark.parametrize("command", RECORD["flags"])
def test_commands_keep_their_flags(cli, command):
    flags = re.findall(r"--?[\w-]+", cli(f"{command} --help").out)
    assert set(RECORD["flags"][command]) <= set(flags)


@pytest.mark.parametrize("line", RECORD["lines"])
def test_commands_print_the_same(cli, line):
    assert list(cli(line)[:2]) == RECORD["lines"][line]


@pytest.mark.parametrize("name", ["tags", "words", "sets", "products", "factors"])
def test_an_analysis_keeps_its_keys(cli, name, tmp_path):
    case = CLASSES[name]
    (tmp_path / "a.cs").write_text(case["spec"], "utf-8")
    found = json.loads(cli(f"analyze a.cs --json --size {case['size']}").out)
    assert set(case["analysis"]) <= found.keys()


def test_a_strategy_takes_a_released_module(monkeypatch):
    module, sizes = imported("released", released_module(), monkeypatch), set()

    @given(samples(module, min_size=3, max_size=30))
    def draws(tree):
        assert tree.counts["Z"] == tree.size
        sizes.add(tree.size)

    draws()
    assert len(sizes) > 5 and sizes <= set(range(3, 31))
