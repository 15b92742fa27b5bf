"""Standard output for long runs: lines as they come, and progress beside them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import BinaryIO


def line_bytes(line: str) -> bytes:
    return line.encode(errors="backslashreplace") + b"\n"


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    """For writing bytes. The block ends quietly if the reader goes away."""
    if sys.stdout is None:
        raise ValueError("standard output is closed")
    try:
        try:
            yield sys.stdout.buffer
        finally:
            sys.stdout.flush()
    except OSError as error:
        # Python would try to write the rest on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise ValueError(f"cannot write the output: {error.strerror}") from None


class ProgressLine:
    """How much of a batch is done. It shows after a second, on a terminal that the
    objects themselves do not go to."""

    def __init__(self, total: int) -> None:
        self.total, self.began, self.width = total, monotonic(), 0
        self.wanted = (
            bool(sys.stderr) and sys.stderr.isatty() and not sys.stdout.isatty()
        )

    def show(self, done: int) -> None:
        spent = monotonic() - self.began
        if self.wanted and done and spent > 1.0:
            left = min(self.total - done, 10**15) * spent / done
            clock = f"{left // 3600:.0f}:{left // 60 % 60:02.0f}:{left % 60 // 1:02.0f}"
            share = 100 * done // self.total
            self.replace(f"{done:,} of {self.total:,} ({share}%), {clock} left")

    def replace(self, text: str) -> None:
        if text or self.width:
            print(text.ljust(self.width), end="\r", file=sys.stderr, flush=True)
            self.width = len(text)


def write_batch(pieces: Iterable[tuple[int, bytes]], total: int) -> None:
    """Write pieces of output, each of which comes with how many objects it holds."""
    with standard_output() as out:
        progress, done, due = ProgressLine(total), 0, 0.0
        try:
            for count, piece in pieces:
                out.write(piece)
                done += count
                if monotonic() > due:
                    out.flush()
                    progress.show(done)
                    due = monotonic() + 0.1
        finally:
            progress.replace("")
