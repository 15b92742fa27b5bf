"""The manual's examples: sessions in Python and in the shell, and specifications."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import specc

ROOT = Path(__file__).parents[2]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("examples/*/*.md")),
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda p: str(p.relative_to(ROOT))
)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def run_console(text):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, wanted in re.findall(
        r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.M
    ):
        done = subprocess.run(
            command,
            shell=True,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        if wanted:
            fits = doctest.OutputChecker().check_output(wanted, done.stdout, FLAGS)
            assert fits, f"$ {command}\n{done.stdout}"
        else:
            assert done.returncode == 0, f"$ {command}\n{done.stdout}"


@each_page
@pytest.mark.filterwarnings("ignore")
def test_examples(page, tmp_path, monkeypatch):
    for folder in ("specs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    scope = {}
    for language, text in blocks(page):
        if language == "console":
            run_console(text)
        elif language == "cs":
            assert "def sample(" in specc.compile(text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, scope, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=FLAGS)
            assert not runner.run(test, clear_globs=False).failed
            scope = test.globs


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_links(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.S)
    links = map("".join, re.findall(r'\]\((?!http)([^)]+)|src="([^"]+)"', prose))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8"))
    assert set(listed) == {page.name for page in ROOT.glob("docs/*.md")}


def test_the_readme_quotes_real_code():
    (excerpt,) = [text for language, text in blocks(PAGES[0]) if language == "python"]
    source = specc.compile(ROOT / "specs" / "motzkin.cs")
    assert [line for line in excerpt.splitlines() if line.strip() not in source] == []


def test_the_architecture_names_files_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    folders = ROOT, ROOT / "templates", ROOT / "specc", *ROOT.glob("specc/*/")
    paths = re.findall(r"`([\w/]+(?:/|\.py|\.py\.j2))`", page)
    assert len(paths) > 50
    assert [p for p in paths if not any((f / p).exists() for f in folders)] == []
