"""The classic Boltzmann sampler: one choice at a time, with anticipated rejection.

Duchon, Flajolet, Louchard and Schaeffer (2004).
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from math import inf
from threading import RLock
from typing import Any, NamedTuple

from specc.model.oracle import Oracle
from specc.model.process import Outcome, Process, Streams, popping
from specc.model.recursive import Recursive
from specc.model.run import (
    FREE_SIZE_LIMIT,
    Drawn,
    NoObjectError,
    Request,
    Run,
    Value,
    collector_paused,
    remember,
)
from specc.model.terms import NoTermError, Stream, Term
from specc.model.unfolding import pointing

REJECTION_WORK = 3 * 10**8


class Steered(Term):
    """A term that looks at its components as they come, and may take some back."""

    def overshoot(self, process: Process) -> float:
        """How much size may yet be taken back, but for a negligible chance."""
        raise NotImplementedError

    def steer(self, trial: Trial) -> Iterator[Term]:
        """Record an outcome. Each term that this yields is drawn before it goes on."""
        raise NotImplementedError


class Replay(dict[Outcome, Stream]):
    """Builds values from their outcomes in preorder, backwards, on a stack for each term."""

    def __init__(self, run: Run) -> None:
        self.stacks: dict[Term, list[Value]] = defaultdict(list)
        self.streams = Streams(run, lambda term: popping(self.stacks[term]))

    def __missing__(self, outcome: Outcome) -> Stream:
        push = self.stacks[outcome.chooser].append
        return self.setdefault(outcome, map(push, self.streams.of_outcome(outcome)))

    def value(self, term: Term, record: Sequence[Outcome]) -> Value:
        with collector_paused():
            deque(map(next, map(self.__getitem__, reversed(record))), 0)
            return next(self.streams.of(term))


class Trial:
    """One run of the process, which records its outcomes and builds nothing."""

    def __init__(self, run: Run, process: Process, replay: Replay) -> None:
        self.run, self.process, self.replay = run, process, replay
        self.record: list[Outcome] = []
        self.size: Any = 0

    def grow(self, root: Term, limit: float) -> bool:
        """Draw one object, and say whether it stayed within the limit."""
        process, rng, note = self.process, self.run.rng, self.record.append
        form = process.form(root)
        todo: list[Any] = [term for term, n in form.needs.items() for _ in range(n)]
        self.size, steps = form.size, 1
        while todo and self.size <= limit:
            task = todo.pop()
            steps += 1
            if isinstance(task, Steered):
                task = task.steer(self)
            elif isinstance(task, Term):
                choice = process[task]
                outcome = choice[choice.law.draw(rng)]
                note(outcome)
                self.size += outcome.size
                for term, n in outcome.needs:
                    todo += [term] * n
                continue
            wanted = next(task, None)
            if wanted is not None:
                todo += task, wanted
        self.run.work += steps
        return bool(self.size <= limit)


class Aim(NamedTuple):
    """What rejection runs for one size, and how far a trial may overshoot meanwhile."""

    process: Process
    root: Term
    overshoot: float


class Classic:
    """`boltzmann` at any x, and `draw` by rejection on the size.

    A peaked class is pointed, which makes its size law flat. Where there is no Boltzmann
    sampler, the tables stand in.
    """

    def __init__(self, oracle: Oracle, tables: Recursive, peaked: bool = False) -> None:
        self.oracle, self.tables, self.peaked = oracle, tables, peaked
        self.processes: dict[float, Process | None] = {}
        self.aims: dict[int, Aim | None] = {}
        self.lock = RLock()

    def once(self, cache: dict[Any, Any], key: Any, make: Callable[[Any], Any]) -> Any:
        """`make(key)`, or None where there is no Boltzmann sampler."""
        with self.lock:
            if key not in cache:
                try:
                    remember(cache, key, make(key))
                except NoTermError:
                    remember(cache, key, None)
            return cache[key]

    def process(self, x: float) -> Process:
        process = Process(self.oracle.at(x))
        self.overshoot(process)  # which raises unless every term can be drawn
        return process

    def overshoot(self, process: Process) -> float:
        steered = (term for term in process.logs if isinstance(term, Steered))
        return max([term.overshoot(process) for term in steered], default=0.0)

    def process_at(self, x: float) -> Process | None:
        rho = self.oracle.singularity
        if not 0.0 < x <= rho or x == inf:
            raise ValueError(f"x must be positive and within the singularity, {rho!r}")
        found: Process | None = self.once(self.processes, x, self.process)
        return found

    def boltzmann(self, run: Run, x: float) -> Drawn:
        process, rho = self.process_at(x), self.oracle.singularity
        if process is None:
            return self.tables.boltzmann(run, x)
        root = process.model.root
        if process.logs[root] == inf or (x == rho and x not in self.oracle.values):
            raise ValueError(f"the generating function diverges at x = {x!r}")
        trial = Trial(run, process, Replay(run))
        if not trial.grow(root, FREE_SIZE_LIMIT):
            raise ValueError(
                f"x = {x!r} gave an object of over {FREE_SIZE_LIMIT} atoms"
            )
        return self.finish(trial, root)

    def finish(self, trial: Trial, root: Term) -> Drawn:
        if self.oracle.grammar.labelled:
            trial.run.deal_labels(trial.size)
        return trial.size, Replay(trial.run).value(root, trial.record)

    def aim(self, size: int) -> Aim:
        try:
            x = self.oracle.tune(size, pointing) if self.peaked and size else None
        except NoTermError:
            x = None
        process = Process(self.oracle.at(x or self.oracle.parameter(size)))
        root = pointing(process.model.root) if x else process.model.root
        process.adopt([root])
        return Aim(process, root, self.overshoot(process))

    def aimed(self, size: int) -> Aim | None:
        aim: Aim | None = self.once(self.aims, size, self.aim)
        return aim

    def winner(
        self, run: Run, aim: Aim, request: Request, budget: float
    ) -> Trial | None:
        replay, stop = Replay(run), run.work + budget
        while run.work < stop:
            trial = Trial(run, aim.process, replay)
            within = trial.grow(aim.root, request.hi + aim.overshoot)
            if within and request.lo <= trial.size <= request.hi:
                return trial
        return None

    def search(self, run: Run, request: Request, budget: float) -> Drawn | None:
        """None if there is no Boltzmann sampler, or once the budget is spent."""
        aim = self.aimed(request.size)
        trial = aim and self.winner(run, aim, request, budget)
        return self.finish(trial, aim.root) if aim and trial else None

    def insist(self, run: Run, aim: Aim, request: Request) -> Trial:
        trial = self.winner(run, aim, request, REJECTION_WORK + 100 * request.hi)
        if trial is None:
            raise NoObjectError(
                f"rejection found no object of size {request.lo} to {request.hi} in "
                f"{run.work} steps; widen the tolerance, or ask for a smaller size"
            )
        return trial

    def draw(self, run: Run, request: Request) -> Drawn:
        aim = self.aimed(request.size)
        if aim is None:
            return self.tables.draw(run, request)
        return self.finish(self.insist(run, aim, request), aim.root)

    def size_drawn(self, run: Run, request: Request) -> int:
        """The size of what `draw` would give, without building it."""
        aim = self.aimed(request.size)
        return (
            self.insist(run, aim, request).size if aim else self.draw(run, request)[0]
        )
