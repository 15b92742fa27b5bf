"""A plan's code as Python text. Users' text only ever lands in literals and comments."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from itertools import groupby
from math import inf

from specc.errors import printable
from specc.ir.lower import Call
from specc.legacy.plan import Code, Variable
from specc.model.grammar import Atom

SHORT_RUN = 4


def render(code: Code) -> str:
    match code:
        case Call():
            keywords = [f"{name}={render(c)}" for name, c in code.keywords.items()]
            arguments = ", ".join([*runs(code.arguments), *keywords])
            return f"{code.function.__qualname__}({arguments})"
        case Variable():
            return code.name
        case dict():
            entries = (f"{render(k)}: {render(v)}" for k, v in code.items())
            return f"{{{', '.join(entries)}}}"
        case list():
            return f"[{', '.join(map(render, code))}]"
        case tuple():
            return f"({', '.join(map(render, code))}{',' * (len(code) == 1)})"
        case str() | bytes():
            return ascii(code)
        case None | bool():
            return repr(code)
        case int():
            return integer(code)
        case float():
            return {inf: "inf", -inf: "-inf"}.get(code) or repr(float(code))
    raise TypeError(f"a plan cannot hold a {type(code).__name__}")


def runs(arguments: list[Code]) -> Iterator[str]:
    """The arguments, with a long run of one written once, and of letters as a string."""
    for spelled, group in groupby(arguments, is_letter):
        run = list(group)
        if spelled and len(run) > SHORT_RUN:
            letters = "".join(call.arguments[0] for call in run)
            yield f"*map({Atom.__name__}, {render(letters)})"
            continue
        for text, copies in groupby(map(render, run)):
            count = len(list(copies))
            yield from [f"*[{text}] * {count}"] if count > SHORT_RUN else [text] * count


def is_letter(code: Code) -> bool:
    """Whether it makes a plain atom of one character."""
    if not isinstance(code, Call) or code.function is not Atom or code.keywords:
        return False
    return len(code.arguments) == 1 and len(code.arguments[0]) == 1


def integer(n: int) -> str:
    """In decimal, but for round giants and what Python would refuse to read."""
    if n.bit_length() < 64:
        return str(n)
    zeros = (n & -n).bit_length() - 1
    while zeros and n % 5**zeros:
        zeros -= 1
    if zeros > 12:
        factor = n // 10**zeros
        return f"10**{zeros}" if factor == 1 else f"{integer(factor)} * 10**{zeros}"
    return str(n) if n.bit_length() < 2000 else hex(n)


def modules_of(code: Code) -> Iterator[str]:
    """The modules that define what the code calls."""
    if isinstance(code, Call):
        yield code.function.__module__
        code = [*code.arguments, *code.keywords.values()]
    if isinstance(code, dict | list | tuple):
        for item in code.values() if isinstance(code, dict) else code:
            if isinstance(item, Call | dict | list | tuple):
                yield from modules_of(item)


def quoted(text: str, width: int = 72) -> list[str]:
    """Users' text as comments. The mark keeps tools from taking it for a pragma."""
    lines = [printable(line) for line in text.split("\n")]
    wrapped = [part for line in lines for part in textwrap.wrap(line, width)]
    return [f"# > {line}" for line in wrapped]
