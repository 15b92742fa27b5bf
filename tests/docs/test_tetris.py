"""The Tetris example, against the figures of Bodini and Ponty (2010, section 6)."""

import sys
from collections import Counter
from functools import cache
from importlib import import_module
from itertools import product
from pathlib import Path
from random import Random
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from laws import assert_uniform

from specc.api import source_for, system_of
from specc.codegen.modules import module_from
from specc.oracle.tuning.tables import ArrayMeans
from specc.oracle.weights import weights_of
from specc.symbolic.counting.counts import counts_of

EXAMPLE = Path(__file__).parents[2] / "examples/tetris"
with patch.object(sys, "path", [str(EXAMPLE), *sys.path]):
    automaton, tiling, script = map(import_module, ["automaton", "tiling", "tetris"])

tetris = cache(automaton.Tetris)
TILINGS_BY_105 = (
    336397650518572335440738353688656902745059634630110167876935128082282911
)


@cache
def system(width, even_at):
    return system_of(tetris(width).specification(even_at), {})


@cache
def module(width, even_at):
    return module_from(source_for(system(width, even_at), {}))


def tiled(sample, width):
    pieces = tiling.tiling(tetris(width).shapes(sample.value), width)
    cells = sorted(cell for piece in pieces for cell in piece.cells)
    assert cells == list(product(range(4 * sample.size // width), range(width)))
    assert [piece.shape[0] for piece in pieces] == sample.word
    return pieces


@pytest.mark.parametrize(
    ("width", "states", "minimal"),
    [(4, 80, 78), (5, 1686, 1646), (6, 4247, 4130), (7, 41389, 40099)],
)
def test_states(width, states, minimal):
    assert len(tetris(width).automaton) == states
    assert len(set(tetris(width).rule.values())) == minimal


def test_narrow_boards():
    assert [len(tetris(width).automaton) for width in (2, 3)] == [4, 55]


def test_the_committed_specification_is_current():
    assert (EXAMPLE / "width4.cs").read_text() == tetris(4).specification(56)


@pytest.mark.slow
def test_counts():
    counts = counts_of(system(6, 105), 105)
    assert counts[3:10:3] == [9, 2003, 178939]
    assert counts[105] == TILINGS_BY_105


def test_shares_without_weights():
    means = ArrayMeans(system(6, 105), {}, list("IOTSZLJ"), 105)([0.0] * 7)
    shares = [17.00, 10.56, 15.81, 7.90, 7.90, 20.42, 20.42]
    assert [100 * mean / 105 for mean in means] == pytest.approx(shares, abs=0.01)


def test_weights():
    weights = weights_of(system(6, 105), 105)
    scaled = [0.8 * weights[piece] / weights["O"] for piece in "ITSZLJ"]
    expected = [0.4576, 0.4159, 0.9311, 0.9311, 0.3762, 0.3762]
    assert scaled == pytest.approx(expected, abs=1e-4)


def test_every_tiling_of_a_square_is_as_likely():
    tilings = [tuple(tiled(s, 4)) for s in module(4, None).samples(2500, 4, seed=1)]
    assert len(set(tilings)) == 117
    assert_uniform(tilings, set(tilings))


@pytest.mark.slow
@pytest.mark.slow
def test_fifteen_of_each_give_or_take_one():
    for sample in module(6, 105).samples(3, slack=1, seed=1):
        numbers = Counter(piece.shape[0] for piece in tiled(sample, 6))
        assert len(numbers) == 7 and set(numbers.values()) <= {14, 15, 16}


def test_fifteen_of_each_cannot_be():
    """On a chessboard, only a T covers more of one colour. So there is an even number."""
    with pytest.raises(ValueError, match="nearest sizes are 84 and 126"):
        module(6, 105).sample(slack=0)


def test_exactly_six_of_each():
    sample = module(6, 105).sample(42, slack=0, seed=1)
    assert Counter(p.shape[0] for p in tiled(sample, 6)) == dict.fromkeys("IOTSZLJ", 6)


def test_each_piece_drops_into_its_place():
    for sample in module(6, 105).samples(5, 300, seed=1):
        pieces, heights = tiled(sample, 6), [0] * 6
        order = tiling.playable(pieces, Random(1))
        assert sorted(order) == sorted(pieces)
        for piece in order:
            for row, column in sorted(piece.cells):
                assert heights[column] == row
                heights[column] += 1


def test_the_script(tmp_path, capsys, monkeypatch):
    output = tmp_path / "tilings.svg"
    flags = ["--width", "4", "--pieces", "28", "-n", "2", "-o", str(output)]
    monkeypatch.setattr(sys, "argv", ["tetris.py", *flags])
    script.main()
    lines = capsys.readouterr().out.splitlines()
    assert [len(line.split()) for line in lines] == [28, 28]
    assert len(ElementTree.parse(output).findall(".//{*}use")) == 56
