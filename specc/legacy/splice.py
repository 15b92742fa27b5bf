"""Joining files of the runtime into one text, with their imports gathered."""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from specc.model.graphs import postorder
from specc.model.run import collector_paused

PACKAGE = "specc.model"
Import = tuple[str, str | None]  # a module, and the name taken from it if any


@dataclass
class Part:
    """A file of the runtime. It `needs` others to run, and `mentions` some in types."""

    title: str
    body: str = ""
    needs: list[str] = field(default_factory=list)
    mentions: list[str] = field(default_factory=list)
    imports: set[Import] = field(default_factory=set)
    names: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class Splice:
    imports: list[str]
    body: str


@cache
@collector_paused()
def part_of(module: str) -> Part:
    name = module.removeprefix(f"{PACKAGE}.")
    text = files(PACKAGE).joinpath(f"{name}.py").read_text("utf-8")
    tree = ast.parse(text)
    part, last = Part(ast.get_docstring(tree) or name), tree.body[0]
    for statement in tree.body[1:]:
        match statement:
            case ast.Import(names=aliases):
                part.imports.update((alias.name, None) for alias in aliases)
            case ast.ImportFrom(module=str(source)) if source.startswith(PACKAGE):
                part.needs.append(source)
            case ast.ImportFrom(module=str(source), names=aliases):
                part.imports.update((source, alias.name) for alias in aliases)
            case ast.If(test=ast.Name(id="TYPE_CHECKING"), body=block):
                part.mentions += [
                    str(s.module) for s in block if isinstance(s, ast.ImportFrom)
                ]
            case _:
                part.names.update(names_bound(statement))
                continue
        last = statement
    part.body = "\n".join(text.split("\n")[last.end_lineno :]).strip()
    part.imports -= {("typing", "TYPE_CHECKING"), ("__future__", "annotations")}
    return part


def names_bound(statement: ast.stmt) -> Iterable[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    nodes = ast.walk(statement)
    return [
        n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)
    ]


def splice(
    modules: Iterable[str], imports: Iterable[Import], taken: Iterable[str]
) -> Splice:
    """These files and all they depend on, beside code that has its own imports and names."""
    wanted = postorder(
        sorted(modules), lambda m: part_of(m).needs + part_of(m).mentions
    )
    parts = [part_of(m) for m in postorder(wanted, lambda m: part_of(m).needs)]
    gathered = set(imports).union(*[part.imports for part in parts])

    seen = set(taken)
    for names in [
        *[{name or source} for source, name in gathered],
        *[p.names for p in parts],
    ]:
        if names & seen:
            raise NameError(f"the runtime defines {sorted(names & seen)} twice")
        seen |= names
    return Splice(import_lines(gathered), "\n\n\n".join(map(section, parts)))


def section(part: Part) -> str:
    title = [f"# {line}".rstrip() for line in part.title.split("\n")]
    gap = "\n\n\n" if part.body.startswith(("def ", "class ", "@")) else "\n\n"
    return "\n".join(["# " + "-" * 86, *title]) + gap + part.body


def import_lines(imports: set[Import]) -> list[str]:
    """In the order that isort gives: constants, then classes, then the rest."""

    def rank(name: str) -> tuple[bool, bool, str]:
        return not (name.isupper() and name[1:]), not name[0].isupper(), name.lower()

    taken = defaultdict(list)
    for source, name in imports:
        if name:
            taken[source].append(name)
    plain = sorted(f"import {source}" for source, name in imports if not name)
    return plain + [
        f"from {source} import {', '.join(sorted(names, key=rank))}"
        for source, names in sorted(taken.items())
    ]
