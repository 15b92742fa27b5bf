"""The helpers of the runtime that some code names, and the imports of both."""

from __future__ import annotations

import ast
import builtins
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from symtable import SymbolTable, symtable

from specc.graphs import postorder

RUNTIME = Path(__file__).parents[1] / "runtime"

# Where a name that is no helper's comes from, unless it is a standard module itself.
LIBRARIES = (
    *("math", "itertools", "functools", "operator", "bisect", "heapq", "array"),
    *("collections.abc", "collections", "typing", "contextlib", "fractions"),
    *("decimal", "threading", "hashlib", "argparse", "pathlib", "random", "time"),
)


@dataclass(frozen=True, eq=False)
class Helper:
    """A top-level definition, with the comment above it."""

    file: Path
    line: int
    text: str
    is_block: bool


@cache
def helpers() -> dict[str, Helper]:
    found: dict[str, Helper] = {}
    for file in sorted(RUNTIME.rglob("*.py")):
        for name, helper in definitions(file):
            if found.setdefault(name, helper) is not helper:
                raise NameError(f"the runtime defines {name} twice")
    return found


def definitions(file: Path) -> Iterator[tuple[str, Helper]]:
    source = file.read_text("utf-8")
    lines, start = source.split("\n"), 0
    for statement in ast.parse(source).body:
        text = "\n".join(lines[start : statement.end_lineno]).strip()
        is_block = isinstance(statement, ast.FunctionDef | ast.ClassDef)
        helper = Helper(file, statement.lineno, text, is_block)
        yield from ((name, helper) for name in names_bound(statement))
        start = statement.end_lineno or 0


def names_bound(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def scopes(table: SymbolTable) -> Iterator[SymbolTable]:
    yield table
    for child in table.get_children():
        yield from scopes(child)


def names_in(code: str) -> tuple[set[str], set[str]]:
    """The global names that the code defines, and those that it only uses."""
    top = symtable(code, "<module>", "exec")
    own = {s.get_name() for s in top.get_symbols() if s.is_assigned()}
    symbols = (symbol for scope in scopes(top) for symbol in scope.get_symbols())
    used = {symbol.get_name() for symbol in symbols if symbol.is_global()}
    return own, {name for name in used - own if not name.startswith("__")}


@cache
def needs(helper: Helper) -> list[str]:
    return sorted(names_in(helper.text)[1])


def splice(code: str) -> tuple[list[str], str]:
    """The lines of imports and the text of the helpers, for this code to run."""
    library = helpers()
    own, used = names_in(code)
    wanted = postorder(
        sorted(used), lambda name: needs(library[name]) if name in library else []
    )
    if clashes := own.intersection(wanted):
        raise NameError(f"a template and a helper both use {sorted(clashes)}")
    pasted = {library[name] for name in wanted if name in library}
    foreign = [n for n in wanted if n not in library and not hasattr(builtins, n)]
    return import_lines(foreign), joined(pasted)


def joined(pasted: set[Helper]) -> str:
    """Each file's helpers together, in its order, and after the files that it uses."""
    library, by_file = helpers(), defaultdict(list)
    for helper in sorted(pasted, key=lambda helper: (helper.file, helper.line)):
        by_file[helper.file].append(helper)

    def used_by(file: Path) -> list[Path]:
        names = (name for helper in by_file[file] for name in needs(helper))
        return [library[name].file for name in names if name in library]

    text, after_block = "", True
    for file in postorder(list(by_file), used_by):
        for helper in by_file[file]:
            apart = after_block or helper.is_block
            text += "\n" * (3 if apart else 1 + helper.text.startswith("#"))
            text, after_block = text + helper.text, helper.is_block
    return text.strip()


def import_lines(names: Iterable[str]) -> list[str]:
    """In the order that isort gives: constants, then classes, then the rest."""

    def rank(name: str) -> tuple[bool, bool, str]:
        return not (name.isupper() and name[1:]), not name[0].isupper(), name.lower()

    plain, taken = [], defaultdict(list)
    for name in sorted(names, key=rank):
        if library := library_of(name):
            taken[library].append(name)
        else:
            plain.append(f"import {name}")
    return plain + [f"from {m} import {', '.join(taken[m])}" for m in sorted(taken)]


def library_of(name: str) -> str | None:
    """None for a module of the standard library, unless a function shares its name."""
    for library in LIBRARIES:
        module = import_module(library)
        if name in getattr(module, "__all__", vars(module)):
            return library
    if name not in sys.stdlib_module_names:
        raise NameError(f"neither a template nor the runtime defines {name}")
    return None
