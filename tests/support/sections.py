"""Running some sections of a plan on their own, outside a whole module."""

from types import SimpleNamespace

from specc.codegen.emit import HELPERS, IMPORTS, code_of, finished


def load_sections(*parts):
    source = finished(f"{IMPORTS}\n{code_of(parts)}\n\n{HELPERS}")
    names = {"source": source}
    exec(compile(source, "<sections>", "exec"), names)
    return SimpleNamespace(**names)
