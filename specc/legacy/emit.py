"""A plan as the text of a module."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import black
import jinja2
from black.mode import TargetVersion

from specc.codegen.origin import Origin
from specc.legacy.plan import Plan
from specc.legacy.render import modules_of, quoted, render
from specc.legacy.splice import PACKAGE, Import, splice

# What `module.py.j2` itself uses and defines.
MODULES = (f"{PACKAGE}.sampler", f"{PACKAGE}.script")
IMPORTS: list[Import] = [
    ("sys", None),
    ("collections.abc", "Iterator"),
    ("math", "inf"),
    ("random", "Random"),
]
NAMES = ("sample", "samples", "boltzmann", "build_grammar", "build_sampler")
OBJECTS = ("GRAMMAR", "SAMPLER")

LONG = 30_000  # characters of code, past which black would be slow and little help
RUNTIME = "# The runtime goes here."


@cache
def template() -> jinja2.Template:
    package = Path(__file__).parents[1]
    folders = [package / "templates", package.parent / "templates"]  # wheel, checkout
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(code=render, quoted=quoted)
    return environment.get_template("legacy.py.j2")


def emit(plan: Plan, origin: Origin) -> str:
    bindings = [*plan.constants, *plan.rules, *plan.parts]
    modules = {*MODULES, *modules_of([binding.code for binding in bindings])}
    constants = [binding.name for binding in plan.constants]
    runtime = splice(modules, IMPORTS, [*NAMES, *OBJECTS, *constants])

    text = template().render(plan=plan, origin=origin, runtime=runtime, marker=RUNTIME)
    head, tail = text.split(f"\n{RUNTIME}\n")
    if len(head) > LONG:
        imports, rest = head.split("\n__all__", 1)
        head = f"{formatted(imports)}\n# fmt: off\n__all__{rest.rstrip()}\n# fmt: on\n"
    else:
        head = formatted(head)
    return f"{head}\n\n{runtime.body}\n\n\n{tail.lstrip()}"


def formatted(text: str) -> str:
    mode = black.Mode(target_versions={TargetVersion.PY39})
    return black.format_str(text, mode=mode)
