"""A module is short enough to review, runs most of what it holds, and passes linters."""

import ast
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path
from random import Random
from types import ModuleType

import pytest

import specc

ROOT = Path(__file__).parents[2]
NAMES = sorted(path.stem for path in (ROOT / "specs").glob("*.cs"))
TABLES = re.compile(r"^# fmt: off\n.*?^# fmt: on\n", re.DOTALL | re.MULTILINE)
OTHER_FAMILIES = re.compile(
    r"\b(Set|Cycle|PowerSet|Subst|Point|Hadamard|Balanced\w+|Integers|Primes)\b"
    r"|FreeTree|@labell?ed|@multiplicative|\{"
)
ONE_RULE = ("motzkin", "binary", "plane", "dyck")


def committed(name):
    """Another test holds these to be what the compiler writes."""
    return ROOT / "generated" / f"{name}.py"


@pytest.mark.parametrize("name", NAMES)
def test_length(name):
    spec = re.sub("#.*", "", (ROOT / "specs" / f"{name}.cs").read_text("utf-8"))
    most = 1000 if name in ONE_RULE else 2200 if OTHER_FAMILIES.search(spec) else 1400
    source = committed(name).read_text("utf-8")
    lines = (TABLES.sub("", source) if most > 1400 else source).count("\n")
    assert lines <= most


def first_lines(source):
    """Of the statements that do something."""
    return {
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.stmt)
        and not isinstance(node, ast.Global | ast.Nonlocal)
        and not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))
        and not (isinstance(node, ast.AnnAssign) and node.value is None)
    }


def use(module, sizes):
    """Each part of the documented interface, at small and large sizes."""
    for size in sizes:
        for tolerance in 0, 0.1:
            one = module.sample(size, tolerance, seed=1)
            (other,) = module.samples(1, size, tolerance, seed="a", start=3)
        assert one.value and one.counts is not None and one.word and one.text
        assert module.Sample.from_json(one.to_json()) == one
        assert pickle.loads(pickle.dumps(one)) in {one, other}
        assert repr(one) and one.fold()
    small = sizes[0]
    for seed in range(20):
        module.boltzmann(rng=Random(seed))
        module.sample(range(small, 2 * small), seed=seed)
    module.sample(range(small, 2 * small), pooled=True)
    list(module.samples(2, small, unique=True, seed=b"a"))
    for bad in {"size": 0}, {"size": -1}, {"tolerance": 2}, {"seed": 0.5}:
        with pytest.raises(ValueError):
            module.sample(**{"size": small, "tolerance": 0} | bad)


def use_as_script(path, size, monkeypatch):
    for flags in "json", "text", "csv", "json --jobs 2":
        line = f"{path} --size {size} -n 3 --seed 1 --format {flags}"
        monkeypatch.setattr(sys, "argv", line.split())
        with pytest.raises(SystemExit) as stop:
            runpy.run_path(str(path), run_name="__main__")
        assert not stop.value.code


@pytest.mark.parametrize(
    "name, sizes",
    [
        ("motzkin", (10, 300, 5000)),
        ("lambda_terms", (10, 300, 5000)),
        pytest.param("cayley", (10, 300, 5000), marks=pytest.mark.slow),
        pytest.param("polya", (10, 300, 5000), marks=pytest.mark.slow),
        pytest.param(
            "branching_factorizations",
            (12, 10**6, 10**30 + 1),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_ordinary_use_runs_most_statements(name, sizes, tmp_path, monkeypatch, capfd):
    path, module, run = tmp_path / f"{name}.py", ModuleType(name), set()
    source = specc.compile(ROOT / "specs" / f"{name}.cs")
    path.write_text(source, "utf-8")
    monkeypatch.setitem(sys.modules, name, module)

    def trace(frame, event, argument):
        if frame.f_code.co_filename == str(path):
            run.add(frame.f_lineno)
            return trace

    outer = sys.gettrace()
    sys.settrace(trace)
    try:
        exec(compile(source, str(path), "exec"), vars(module))
        use(module, sizes)
        use_as_script(path, sizes[0], monkeypatch)
    finally:
        sys.settrace(outer)
    statements = first_lines(source)
    share, idle = len(statements & run) / len(statements), sorted(statements - run)
    capfd.readouterr()
    assert share >= 0.85, f"{share:.1%} ran, and not those on lines {idle}"


def assert_passes(*command):
    done = subprocess.run(
        [sys.executable, "-m", *command], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_modules_pass_ruff():
    assert_passes("ruff", "check", "--no-cache", *map(committed, NAMES))


@pytest.mark.slow
def test_modules_pass_mypy(tmp_path):
    assert_passes("mypy", "--strict", "--cache-dir", tmp_path, *map(committed, NAMES))
