"""A module's code against what specc writes. Comments and layout play no part."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pkgutil import iter_modules

import specc.model
from specc import api
from specc.codegen.origin import Origin
from specc.legacy.splice import names_bound
from specc.verify.findings import Fault, Untestable
from specc.version import __version__

BUILDERS = ("build_grammar", "build_sampler")


def statements(source: str) -> list[ast.stmt]:
    """Those at the top level, without docstrings, and with one name for each import."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if documented and ast.get_docstring(node, clean=False) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return [single for statement in tree.body for single in apart(statement)]


def apart(statement: ast.stmt) -> Iterator[ast.stmt]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        for alias in statement.names:
            yield type(statement)(**{**vars(statement), "names": [alias]})
    else:
        yield statement


@cache
def runtime_files() -> dict[str, list[ast.stmt]]:
    """The statements of each file of this specc's runtime, by its module's name."""
    folder = files(specc.model)
    return {
        f"specc.model.{name}": statements((folder / f"{name}.py").read_text("utf-8"))
        for _, name, _ in iter_modules(specc.model.__path__)
    }


@cache
def common_code() -> set[str]:
    """All that does not depend on the specification: the runtime, and the template."""
    template = statements(api.compile("S = Z"))
    everything = [template, *runtime_files().values()]
    return {ast.dump(statement) for found in everything for statement in found}


def without_own_code(found: list[ast.stmt]) -> list[ast.stmt]:
    """A module's own code is its constants, which come first, and then its builders."""
    first = next((i for i, s in enumerate(found) if name_of(s) in BUILDERS), 0)
    head = [s for s in found[:first] if not isinstance(s, ast.Assign | ast.AnnAssign)]
    return head + [s for s in found[first:] if name_of(s) not in BUILDERS]


def name_of(statement: ast.stmt) -> str:
    return next(iter(names_bound(statement)), "a statement")


def check_code(source: str, origin: Origin, fresh: str | None) -> str:
    """`fresh` is the module compiled again, if its specification is at hand."""
    found = statements(source)
    if origin.version != __version__:
        raise Untestable(f"made by specc {origin.version}, and this is {__version__}")
    if fresh is None:
        known, reference = common_code(), f"specc {__version__}'s runtime"
        found = without_own_code(found)
    else:
        known = set(map(ast.dump, statements(fresh)))
        reference = f"what {origin.name} gives"
    altered = [s for s in found if ast.dump(s) not in known]
    if altered:
        places = ", ".join(f"{name_of(s)} (line {s.lineno})" for s in altered[:3])
        places += ", ..." * bool(altered[3:])
        cause = "it was edited, or made by another build of specc"
        raise Fault(f"differs from {reference} in {places}\n{cause}")
    return f"the same as {reference}"
