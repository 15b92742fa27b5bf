"""`specc draw`, and the scripts that make the committed pictures."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from specc.cli.main import main

ROOT = Path(__file__).parent.parent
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
