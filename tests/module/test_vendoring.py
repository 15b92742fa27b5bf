"""Modules that are committed: the same bytes anywhere, safe writes, and staleness."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from commands import MOTZKIN, SPECC

import specc
from specc.codegen.origin import Origin

ROOT = Path(__file__).parents[2]
RICH = """@weight a = 1.5
@weight Pair = 0.5
Top = Pair: Tree * Word | Ring: Cycle(Tree) | Bag: Set(Word)
Tree = "a" * Set(Tree, card <= 2)
Word = Seq("b" + "é" + "a", 1 <= card <= 3)
"""


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), "utf-8")


def test_same_bytes_in_any_process_folder_and_encoding(tmp_path):
    modules = set()
    for seed, (encoding, newline) in enumerate([("utf-8", "\n"), ("utf-16", "\r\n")]):
        folder = tmp_path / f"folder {seed}"
        folder.mkdir()
        (folder / "rich.cs").write_text(RICH, encoding, newline=newline)
        env = {**os.environ, "PYTHONHASHSEED": str(seed + 1), "LC_ALL": "C" * seed}
        spec, where = ("rich.cs", folder) if seed else (folder / "rich.cs", tmp_path)
        subprocess.run([*SPECC, "compile", spec], cwd=where, env=env, check=True)
        modules.add((folder / "rich.py").read_bytes())
    assert modules == {specc.compile(folder / "rich.cs").encode()}


def test_where_modules_go(cli):
    assert cli("compile motzkin.cs") == (0, "", "wrote motzkin.py\n")
    cli("compile motzkin.cs -o a/b")
    cli("compile motzkin.cs ./motzkin.cs -o c/trees.py")
    printed = cli("compile motzkin.cs -o -").out
    for path in "motzkin.py", "a/b/motzkin.py", "c/trees.py":
        assert Path(path).read_text("utf-8") == printed


@pytest.mark.parametrize("name", ["motzkin.cs", "-a b'.cs", "coding=x.cs"])
def test_the_header_has_the_command_that_regenerates(cli, name):
    Path(name).write_text('T = "a b" | Encoding: "c" * T | "coding" * T * T')
    flags = ["--size=1e2", "--weight", "a b=1/3", "--weight=coding=2", "--no-labelled"]
    module = cli("compile -o -", *flags, "--", name).out
    compile(
        module.encode(), name, "exec"
    )  # as from a file, where comments set encodings
    command = shlex.split(Origin.read(module).command)
    assert cli("", *command[1:], "-o", "-").out == module


def test_a_fresh_module_is_left_alone(cli):
    cli("compile motzkin.cs")
    before = os.stat("motzkin.py")
    assert cli("compile motzkin.cs") == (0, "", "motzkin.py is up to date\n")
    assert os.stat("motzkin.py").st_ino == before.st_ino
    crlf = Path("motzkin.py").read_bytes().replace(b"\n", b"\r\n")
    Path("motzkin.py").write_bytes(crlf)
    assert cli("compile motzkin.cs --check") == (0, "", "")


@pytest.mark.parametrize(
    "file, old, new, reason",
    [
        ("motzkin.cs", "Leaf", "Tip", "the specification changed"),
        (
            "motzkin.py",
            f"specc {specc.__version__}",
            "specc 0.0.1",
            f"specc's version changed from 0.0.1 to {specc.__version__}",
        ),
        ("motzkin.py", "SIZE = 100", "SIZE = 7", "it was edited"),
        (
            "motzkin.py",
            "compile motzkin.cs",
            "compile motzkin.cs --size 7",
            "it was made by",
        ),
    ],
)
def test_a_stale_module_says_why(cli, file, old, new, reason):
    cli("compile motzkin.cs")
    edit(file, old, new)
    before = Path("motzkin.py").read_bytes()
    status, _, err = cli("compile motzkin.cs --check")
    assert status == 1 and err.startswith(f"motzkin.py is stale: {reason}")
    assert ", and " not in err.partition("\n")[0]
    assert Path("motzkin.py").read_bytes() == before
    assert (
        cli("compile motzkin.cs").status
        == cli("compile motzkin.cs --check").status
        == 0
    )


def test_check_creates_nothing(cli):
    status, _, err = cli("compile motzkin.cs -o out --check")
    assert status == 1 and "does not exist" in err and os.listdir() == ["motzkin.cs"]


@pytest.mark.parametrize("content", [b"print('mine')\n", b"", b"\xff\x00", None])
def test_a_foreign_file_is_never_replaced(cli, content):
    Path("first.cs").write_text("S = Z")
    target = Path("motzkin.py")
    target.mkdir() if content is None else target.write_bytes(content)
    status, _, err = cli("compile first.cs motzkin.cs")
    assert status == 2 and "specc did not generate it" in err
    assert target.is_dir() or target.read_bytes() == content
    assert not Path("first.py").exists()


def test_one_bad_specification_stops_all_writes(cli):
    Path("other.cs").write_text("S = Z")
    status, _, err = cli("compile motzkin.cs other.cs --size 5")
    assert status == 2 and "other.cs: no object has size 5" in err
    assert not Path("motzkin.py").exists()


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_keeps_the_old_module(cli, monkeypatch, failure):
    def fail(descriptor):
        raise failure

    cli("compile motzkin.cs")
    before = Path("motzkin.py").read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    assert cli("compile motzkin.cs --size 7").status in (2, 130)
    assert Path("motzkin.py").read_bytes() == before
    assert sorted(os.listdir()) == ["motzkin.cs", "motzkin.py"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_links_and_modes_are_kept(cli):
    cli("compile motzkin.cs -o real.py")
    os.chmod("real.py", 0o750)
    os.symlink("real.py", "motzkin.py")
    cli("compile motzkin.cs --size 7")
    assert os.path.islink("motzkin.py") and os.stat("real.py").st_mode & 0o777 == 0o750
    assert "SIZE = 7\n" in Path("real.py").read_text("utf-8")


@pytest.mark.parametrize(
    "name",
    ["random", "parser", "tomllib", "class", "2-3", "my tree", "a.b", "ﬁle", "taken"],
)
def test_a_bad_module_name_is_refused_with_a_good_one(cli, name):
    Path("taken").mkdir()
    Path("taken/__init__.py").touch()
    Path(f"{name}.cs").write_text("S = Z")
    status, _, err = cli("compile", f"{name}.cs")
    assert status == 2 and not list(Path().glob("*.py"))
    better = err.rpartition("add -o ")[2].strip()
    assert cli("compile", f"{name}.cs", "-o", better).status == 0


def test_two_specifications_cannot_share_a_module(cli):
    Path("other").mkdir()
    Path("other/motzkin.cs").write_text("S = Z")
    status, _, err = cli("compile motzkin.cs other/motzkin.cs -o out")
    assert status == 2 and "would both be written" in err


def test_a_bare_compile_follows_the_project(cli, monkeypatch):
    Path("specs/deep").mkdir(parents=True)
    Path("specs/deep/words.cs").write_text("S = Seq(Z)")
    Path("specs/pyproject.toml").write_text("[tool.other]\n")
    Path("pyproject.toml").write_text(
        '[tool.specc]\nspecs = ["*.cs", "specs/**/*.cs"]\noutput = "out"\n'
    )
    assert cli("compile --check").status == 1
    assert cli("compile").status == 0
    assert sorted(os.listdir("out")) == ["motzkin.py", "words.py"]

    monkeypatch.chdir("specs/deep")
    assert cli("compile --check") == (0, "", "")
    Path("words.cs").rename("letters.cs")
    status, _, err = cli("compile --check")
    assert status == 1 and "letters.py is stale: it does not exist" in err
    assert "words.py was made from words.cs, which [tool.specc] does not list" in err


def test_without_an_output_modules_go_beside_their_specifications(cli):
    Path("pyproject.toml").write_text('[tool.specc]\nspecs = "motzkin.cs"\n')
    assert cli("compile") == (0, "", "wrote motzkin.py\n")


@pytest.mark.parametrize(
    "text, message",
    [
        ("[tool.specc", "cannot read pyproject.toml"),
        ("tool = 3", "no pyproject.toml has a [tool.specc]"),
        ("[tool]\nspecc = 3", "must be a table"),
        ("[tool.specc]", "needs specs"),
        ("[tool.specc]\nspecs = [1]", "needs specs"),
        ('[tool.specc]\nspec = ["*.cs"]', "did you mean specs?"),
        ('[tool.specc]\nspecs = ["*.cs", "*.sc"]', "*.sc, which matches no file"),
        ('[tool.specc]\nspecs = ["*.cs"]\noutput = ["a"]', "a folder as its output"),
    ],
)
def test_bad_project_settings(cli, text, message):
    Path("pyproject.toml").write_text(text)
    status, _, err = cli("compile")
    assert status == 2 and message in err


def test_the_hooks_regenerate_and_check(cli):
    hooks = (ROOT / ".pre-commit-hooks.yaml").read_text("utf-8").splitlines()
    write, check = (line.split("entry: specc")[1] for line in hooks if "entry:" in line)
    Path("pyproject.toml").write_text('[tool.specc]\nspecs = ["*.cs"]\n')
    assert [cli(entry).status for entry in (check, write, check)] == [1, 0, 0]
    Path("motzkin.cs").write_text(f"@size 9\n{MOTZKIN}")
    assert cli(check).status == 1
