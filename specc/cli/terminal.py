"""Messages on standard error: in colour on a terminal, unless NO_COLOR is set."""

from __future__ import annotations

import os
import re
import sys
from typing import TextIO

RED, GREEN, YELLOW, CYAN = "1;31", "32", "1;33", "1;36"
CARETS = re.compile(r"^( +\| +)(\^+)$", re.MULTILINE)
HELP = re.compile(r"^( *)(help:)", re.MULTILINE)


def painted(text: str, colour: str, stream: TextIO | None) -> str:
    refused = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    if refused or not (stream and stream.isatty()):
        return text
    return f"\x1b[{colour}m{text}\x1b[0m"


def say(text: str) -> None:
    if sys.stderr:
        print(text, file=sys.stderr)


def complain(label: str, colour: str, message: object) -> None:
    def paint(pattern: re.Pattern[str], colour: str, text: str) -> str:
        return pattern.sub(lambda m: m[1] + painted(m[2], colour, sys.stderr), text)

    text = paint(HELP, CYAN, paint(CARETS, colour, str(message)))
    say(f"{painted(f'{label}:', colour, sys.stderr)} {text}")


def show_error(message: object) -> None:
    complain("error", RED, message)


def show_warning(message: object, *place: object, **more: object) -> None:
    """It can stand in for `warnings.showwarning`."""
    complain("warning", YELLOW, message)
