"""`specc draw`, and the scripts that make the committed pictures."""

import runpy
import subprocess
import sys
from itertools import groupby, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

import specc
from specc.cli.main import main

ROOT = Path(__file__).parents[2]
DYCK = str(ROOT / "specs" / "dyck.cs")


def text_in(svg):
    texts = ElementTree.fromstring(svg).iterfind(".//{*}text")
    return "".join(piece for text in texts for piece in text.itertext())


def test_it_draws_what_sample_prints(tmp_path, capfd):
    flags = [str(ROOT / "specs" / "rna.cs"), "--size", "70", "--seed", "5"]
    flags += ["--weight", "Paired=2"]
    assert main(["sample", *flags, "--format", "text"]) == 0
    word = capfd.readouterr().out.strip()
    assert main(["draw", *flags, "-o", str(tmp_path / "new" / "a.SVG")]) == 0
    assert capfd.readouterr().out == ""
    assert main(["draw", *flags, "-o", "-"]) == 0
    printed = capfd.readouterr().out
    assert printed == (tmp_path / "new" / "a.SVG").read_text()
    assert text_in(printed) == word


def test_the_name_chooses_dot(tmp_path):
    target = tmp_path / "a.dot"
    assert main(["draw", DYCK, "--size", "8", "--style=tree", "-o", str(target)]) == 0
    assert target.read_text().startswith("digraph")
    assert target.read_text().count("->") == 4


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("a.png", [], "cannot draw to"),
        ("a.svg", ["--size", "7"], "6"),
        ("a.svg", ["--start", "Wort"], "did you mean Word?"),
        ("a.svg", ["--step", "u=1"], "u is not an atom"),
        ("a.svg", ["--step", "("], "NAME="),
        ("a.svg", ["--step", "(=up"], "one or two integers"),
        ("a.svg", ["--step", "(=1,2,3"], "one or two integers"),
        ("a.svg", ["--step", "(=" + "9" * 400], "one or two integers"),
        ("a.svg", ["--style", "path"], "needs steps"),
        ("a.svg", ["--style", "ring", "--step", "(=1"], "has no steps"),
        ("a.svg", ["--style", "walk", "--step", "(=1"], "Hadamard product of two"),
        ("a.svg", ["--style", "walk", "--step", "(=0,1"], "one number"),
        ("a.dot", ["--step", "(=1"], "DOT cannot"),
    ],
)
def test_a_failure_leaves_the_file_alone(tmp_path, capfd, name, flags, cause):
    target = tmp_path / name
    target.write_text("precious")
    assert main(["draw", DYCK, "-o", str(target), *flags]) == 2
    assert cause in capfd.readouterr().err
    assert target.read_text() == "precious" and list(tmp_path.iterdir()) == [target]


def test_it_replaces_only_pictures(tmp_path, capfd):
    spec, link, folder = (tmp_path / name for name in ("a.cs", "a.svg", "b.svg"))
    spec.write_text("A = Z")
    link.symlink_to(spec)
    folder.mkdir()
    for target, cause in (link, "the specification itself"), (folder, "not a file"):
        assert main(["draw", str(spec), "-o", str(target)]) == 2
        assert cause in capfd.readouterr().err
    assert spec.read_text() == "A = Z"


DRUNKARDS = ROOT / "examples" / "drunkards" / "drunkards.py"


def test_the_very_drunk_man_keeps_his_rules():
    script = runpy.run_path(str(DRUNKARDS))
    sample = specc.load(ROOT / "specs" / "very_drunk.cs").sample(60, seed=1)
    points = script["points_of"](sample)
    assert len(points) == 121 and points[0] == points[-1] == (0, 0)
    for axis in zip(*points):
        runs = groupby(b - a for a, b in pairwise(axis))
        assert {step * len(list(run)) for step, run in runs} == {-2, -1, 1, 2}
        assert min(axis) == 0
    square = [(1, 0), (3, 2), (1, 4), (-1, 2), (1, 2), (2, 1), (1, 0)]
    assert script["hull_area"](square) == 8


@pytest.mark.slow
def test_the_very_drunk_man_goes_less_far(tmp_path):
    flags = ["--size", "1000", "--walks", "30", "-o", tmp_path / "walks.svg"]
    table = subprocess.check_output(
        [sys.executable, DRUNKARDS, *flags], encoding="utf-8"
    )
    (reach,) = [row for row in table.splitlines() if "reach" in row]
    assert 0.3 < float(reach.split("|")[-2]) < 0.6  # It tends to 0.413.
    assert "very drunk man" in text_in((tmp_path / "walks.svg").read_text())


def test_the_gallery_is_whole_and_small():
    script = runpy.run_path(str(ROOT / "examples" / "gallery.py"))
    files = {path.stem: path for path in (ROOT / "docs" / "gallery").glob("*.svg")}
    assert set(files) == {name for name, *_ in script["PICTURES"]}
    assert all(path.stat().st_size < 64_000 for path in files.values())
    assert text_in(script["picture"]('W = "a" * "b"', 2)) == "ab"
