"""One line on a terminal that says what a long compilation is doing."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import monotonic

PATIENCE = 0.5  # seconds that a stage may take before it is shown
ERASE = "\r\x1b[K"


@dataclass
class Stage:
    title: str
    shown: bool
    started: float = field(default_factory=monotonic)
    steps: int = 0

    def show(self) -> None:
        self.shown = True
        steps = f", step {self.steps}" if self.steps else ""
        write(f"{ERASE}{self.title}{steps} ({monotonic() - self.started:.0f} s)")


current: ContextVar[Stage | None] = ContextVar("stage", default=None)


def write(text: str) -> None:
    if sys.stderr and sys.stderr.isatty():
        print(text, end="", file=sys.stderr, flush=True)


@contextmanager
def stage(title: str, long: bool = False) -> Iterator[None]:
    """Show the title, at once if the work is known to be `long`, and erase it after."""
    own = Stage(title, long)
    token = current.set(own)
    try:
        if long:
            own.show()
        yield
    finally:
        current.reset(token)
        if own.shown:
            write(ERASE)


def tick() -> None:
    """Count one step of the stage that is under way, if any."""
    own = current.get()
    if own:
        own.steps += 1
        if own.shown or monotonic() - own.started > PATIENCE:
            own.show()
