"""A batch split among workers.

An item depends only on the seed and its number, so the output is the same however the
batch is cut, and the cuts are free to follow the clock.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from time import monotonic
from typing import Any, Optional, Protocol

# The lines of some items, the seconds they took, and the error that cut them short.
Portion = tuple[bytes, float, Optional[str]]


def portion_of(lines: Iterable[bytes]) -> Portion:
    began, kept, failure = monotonic(), [], None
    try:
        for line in lines:
            kept.append(line)
    except ValueError as error:
        failure = str(error)
    return b"".join(kept), monotonic() - began, failure


class Workforce(Protocol):
    """Whatever draws portions, each of which should take about `pace` seconds."""

    pace: float

    def headcount(self) -> int: ...

    def submit(self, items: range) -> None: ...

    def result(self, items: range) -> Portion: ...


def shared_out(workers: Workforce, total: int) -> Iterator[tuple[int, bytes]]:
    """The portions in order, with their counts. Only a few for each worker exist at once."""
    pending: deque[range] = deque()
    start, step = 0, 1
    while pending or start < total:
        room = 3 * workers.headcount()
        while start < total and len(pending) < room:
            count = min(step, (total - start) // room + 1)  # so that all end together
            pending.append(range(start, start + count))
            workers.submit(pending[-1])
            start += count
        items = pending.popleft()
        lines, seconds, failure = workers.result(items)
        yield len(items), lines
        if failure is not None:
            raise ValueError(failure)
        step = int(len(items) * min(workers.pace / (seconds + 1e-6), 16.0)) or 1


def serve_portions(task: Callable[[range], Portion], pipe: Any, far_end: Any) -> None:
    """A worker's life, which ends with its parent's."""
    far_end.close()
    with suppress(EOFError, OSError, KeyboardInterrupt, MemoryError):
        while True:
            pipe.send(task(pipe.recv()))


class LocalWorkers:
    """Processes with a pipe each. Unlike the standard pools, they share no lock or queue,
    so one can be stopped or lost at any moment without a hang."""

    pace = 0.1

    def __init__(self, task: Callable[[range], Portion], jobs: int) -> None:
        from multiprocessing import Pipe, Process

        self.processes, self.idle = [], []
        self.busy: dict[Any, range] = {}
        self.queue: deque[range] = deque()
        self.done: dict[range, Portion] = {}
        try:
            for _ in range(jobs):
                ours, theirs = Pipe()
                arguments = task, theirs, ours
                process = Process(target=serve_portions, args=arguments, daemon=True)
                process.start()
                theirs.close()
                self.processes.append(process)
                self.idle.append(ours)
        except OSError as error:
            raise ValueError(f"cannot start {jobs} jobs: {error.strerror}") from None

    def headcount(self) -> int:
        return len(self.processes)

    def submit(self, items: range) -> None:
        self.queue.append(items)

    def result(self, items: range) -> Portion:
        from multiprocessing.connection import wait

        try:
            while True:
                while self.idle and self.queue:
                    pipe = self.idle.pop()
                    self.busy[pipe] = self.queue.popleft()
                    pipe.send(self.busy[pipe])
                if items in self.done:
                    return self.done.pop(items)
                ready: list[Any] = wait(list(self.busy))
                self.done.update({self.busy.pop(pipe): pipe.recv() for pipe in ready})
                self.idle += ready
        except (EOFError, OSError):
            cause = "a job was killed, or ran out of memory"
            raise ValueError(f"{cause}; try fewer jobs or a smaller size") from None

    def close(self) -> None:
        for process in self.processes:
            process.kill()
            process.join()
