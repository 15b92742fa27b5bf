"""All that is needed to write a module, and nothing left to decide."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from specc.ir.lower import Call

Code = Any  # a `Call`, a `Variable`, or plain data that may hold them


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Binding:
    """A name, its value, and the comment that stands above it."""

    name: str
    code: Code
    comment: str = ""


@dataclass(frozen=True)
class Plan:
    """`constants` are the module's; SIZE, TOLERANCE, SINGULARITY and X are among them.

    `rules` make its grammar. `parts` are built in turn from the variable `grammar`, and
    the last of them is the `Sampler`.
    """

    summary: str
    constants: Sequence[Binding]
    rules: Sequence[Binding]
    parts: Sequence[Binding]
    law: str = "x^size"  # an object's weight under `boltzmann(x)`


def call(function: Callable[..., Any], *arguments: Code, **keywords: Code) -> Call:
    return Call(function, list(arguments), keywords)
