"""Templates compile under any Jinja, and their cache never changes what they write."""

import sys

import jinja2
import pytest

from specc.codegen.compiled import CompiledTemplates
from specc.codegen.emit import environment


@pytest.fixture(autouse=True)
def writing_bytecode(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)


def rendered(folder, source="hello {{ n }}"):
    cache, loader = CompiledTemplates(), jinja2.DictLoader({"greeting": source})
    cache.folder = folder
    found = jinja2.Environment(loader=loader, bytecode_cache=cache)
    return found.get_template("greeting").render(n=1)


def test_a_template_is_compiled_once(tmp_path, monkeypatch):
    rendered(tmp_path)
    monkeypatch.delattr(jinja2.Environment, "compile")
    assert rendered(tmp_path) == "hello 1"


def test_a_changed_template_is_compiled_again(tmp_path):
    rendered(tmp_path)
    assert rendered(tmp_path, "goodbye {{ n }}") == "goodbye 1"


def test_a_damaged_file_is_ignored(tmp_path):
    rendered(tmp_path)
    (file,) = tmp_path.iterdir()
    sound = file.read_bytes()
    flipped = [sound[:at] + b"\xff" + sound[at + 1 :] for at in range(0, 100, 9)]
    for damaged in b"", sound[:-40], sound.replace(b"hello", b"jello"), *flipped:
        file.write_bytes(damaged)
        assert rendered(tmp_path) == "hello 1"


def test_nothing_is_written_where_it_cannot_or_should_not_be(tmp_path, monkeypatch):
    assert rendered(tmp_path / "missing") == "hello 1"
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert rendered(tmp_path) == "hello 1"
    assert not list(tmp_path.iterdir())


def test_no_set_block_holds_a_loop_with_a_condition():
    """Jinja 3.0.0, the oldest that specc allows, cannot compile one."""
    found = environment()
    sources = (found.loader.get_source(found, t)[0] for t in found.list_templates())
    for source in (source for source in sources if "endset" in source):
        for block in found.parse(source).find_all(jinja2.nodes.AssignBlock):
            assert not any(loop.test for loop in block.find_all(jinja2.nodes.For))
