"""A module's grammar, built again from this specc's runtime and not from the module's."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any

from specc.legacy.splice import names_bound
from specc.model.grammar import Grammar
from specc.verify.code import runtime_files


def grammar_builder(module: ModuleType) -> Callable[[], Grammar]:
    """Each call gives a new grammar, which the caller may change."""
    own = vars(module)
    defined = {
        file: {name for statement in found for name in names_bound(statement)}
        for file, found in runtime_files().items()
    }
    code = module.build_grammar.__code__
    scope: dict[str, Any] = dict(own)
    for name in code.co_names:
        # Files that never meet may share a name. The module has most of the right one.
        homes = [file for file, names in defined.items() if name in names]
        if homes and callable(own.get(name)):
            home = min(homes, key=lambda file: len(defined[file] - own.keys()))
            scope[name] = getattr(import_module(home), name)

    def build() -> Grammar:
        grammar: Grammar = FunctionType(code, scope)()
        for ours, theirs in zip(grammar.nodes, module.GRAMMAR.nodes):
            if ours.opaque:  # A Hadamard product is given its asymptotics later.
                vars(ours)["profile"] = getattr(theirs, "profile", None)
        return grammar

    return build
