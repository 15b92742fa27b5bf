"""The Dirichlet sampler at one value of s (Bodini and Lumbroso 2012).

A trial records its steps, and adds up their sizes as floats. A large number is drawn only
as far as it takes to bound it, so trials that fail test few primes and multiply nothing.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import exp, inf, log2, prod
from operator import attrgetter
from random import Random
from typing import Any

from specc.model.factors import Integers, NumberTerm
from specc.model.primality import PRIME_BITS, OutOfReachError
from specc.model.run import Run, Value
from specc.model.solver import Logs
from specc.model.terms import Const, Product, Repeat, Term
from specc.model.zeta import GIANT_BITS, ZetaLaw

ROUNDING = 1e-6  # more than a sum of sizes in bits can be out by


class Selective(Repeat):
    """A term that looks at its components as they come, and may take some back."""

    def steer(self, growth: Growth) -> Iterator[Term]:
        """Record a step. Each term that this yields is drawn before it goes on."""
        raise NotImplementedError


class Move:
    """A step of a trial: a number, or else `term`, or a tuple of `count` of that."""

    bits = 0.0
    factor = 1  # what it multiplies the size by
    value: Value = None

    def __init__(
        self,
        term: Term | None = None,
        count: int | None = None,
        needs: Sequence[Fork] = (),
        log_weight: float = 0.0,
    ) -> None:
        self.term, self.count, self.log_weight = term, count, log_weight
        self.needs = needs  # what it leaves to draw, last first
        self.bits = 0.0

    def fix(self, term: NumberTerm, k: int) -> Move:
        self.bits, self.factor = log2(k) * term.power, k**term.power
        self.value, self.log_weight = term.node.value_of(k), term.log_weight
        return self


class Pending(Move):
    """A number past the table. Until it is settled, it may have `slack` more bits."""

    def __init__(self, term: NumberTerm, law: ZetaLaw, cell: tuple[int, int] | None):
        super().__init__(log_weight=term.log_weight)
        self.source, self.law, self.cell = term, law, cell
        if cell:
            least, most = log2(cell[0]) + cell[1], log2(cell[0] + 1) + cell[1]
        else:
            least, most = law.octaves.lo, GIANT_BITS
        self.bits, self.slack = least * term.power, (most - least) * term.power

    def settle(self, rng: Random) -> None:
        law, cell = self.law, self.cell
        if cell and law.odd and cell[1] > PRIME_BITS:
            raise OutOfReachError(
                f"this object needs a prime of over {PRIME_BITS} bits, which is the limit"
            )
        self.fix(self.source, law.giant(rng, *cell) if cell else law.ordinary(rng))


class Fork:
    """A term's choice. Once it has been met, `sums` may hold the odds of its `moves`."""

    def __init__(self, term: Term, forks: Forks) -> None:
        self.term, self.forks = term, forks
        self.sums: list[float] = []
        self.moves: Any = {}
        self.law: Any = None

    def take(self, growth: Growth) -> Move | None:
        """Make the choice, where there are no `sums`. None if there is no step yet."""
        term, forks, rng = self.term, self.forks, growth.run.rng
        if isinstance(term, Selective):
            growth.todo.append(Steering(term, forks, term.steer(growth)))
            return None
        if isinstance(term, Repeat):
            self.law = self.law or term.law([forks.logs[term.children[0]]])
            count = self.law.draw(rng)
            if count * term.children[0].least > growth.limit:
                growth.bits = inf
                return Move()
            if count not in self.moves:
                self.moves[count] = forks.move(term.children[0], count)
            move: Move = self.moves[count]
            return move
        if isinstance(term, NumberTerm):
            self.tabulate(*forks.numbers(term))
        else:
            logs = [forks.logs[child] for child in term.children]
            weights = term.shares(logs, term.evaluate(logs))
            self.tabulate([forks.move(child) for child in term.children], weights)
        growth.todo.append(self)
        return None

    def tabulate(self, moves: Sequence[Move], weights: Sequence[float]) -> None:
        # Rarest first, so that the partial sums keep the rare weights' digits.
        order = sorted(range(len(moves)), key=weights.__getitem__)
        sums = list(accumulate([weights[i] for i in order]))
        self.moves = [moves[i] for i in order]
        self.sums = [total / sums[-1] for total in sums]


class Beyond(Fork):
    """The choice of a number past the table: a giant, or an ordinary one."""

    term: NumberTerm

    def __init__(
        self, term: NumberTerm, forks: Forks, law: ZetaLaw, giant: bool
    ) -> None:
        super().__init__(term, forks)
        self.law, self.giant = law, giant

    def take(self, growth: Growth) -> Move:
        cell = self.law.cell(growth.run.rng) if self.giant else None
        move = Pending(self.term, self.law, cell)
        growth.pending.append(move)
        growth.slack += move.slack
        return move


class Steering(Fork):
    """A selective term that is under way."""

    def __init__(self, term: Term, forks: Forks, wishes: Iterator[Term]) -> None:
        super().__init__(term, forks)
        self.wishes = wishes

    def take(self, growth: Growth) -> None:
        wanted = next(self.wishes, None)
        growth.run.work += 5
        if wanted is not None:
            growth.todo += self, self.forks[wanted]


class Forks(dict[Term, Fork]):
    """The fork of each term that makes a choice, given the terms' values at s."""

    def __init__(self, s: float, logs: Logs) -> None:
        self.s, self.logs = s, logs
        selective = any(isinstance(term, Selective) for term in logs)
        # What is taken back has a weight that matters, and so has few bits.
        self.overshoot = (190.0 / s if s > 0.0 else inf) if selective else 0.0

    def __missing__(self, term: Term) -> Fork:
        return self.setdefault(term, Fork(term, self))

    def move(self, term: Term, count: int | None = None) -> Move:
        needs, log_weight, todo = [], 0.0, [term]
        while todo:
            part = todo.pop()
            if isinstance(part, Product):
                todo += part.children
            elif is_fixed(part):
                log_weight += part.log_weight  # type: ignore[attr-defined]
            else:
                needs.append(self[part])
        times = 1 if count is None else count
        return Move(term, count, needs * times, log_weight * times)

    def numbers(self, term: NumberTerm) -> tuple[list[Move], list[float]]:
        node, logs = term.node, term.member_logs(self.s)
        moves, top = [Move().fix(term, k) for k in node.head], max(logs)
        if isinstance(node, Integers):
            s = self.s * term.power
            law = ZetaLaw(s, term.order, node.octave, node.holds, node.odd)
            for giant in False, True:
                moves.append(Move(term, None, [Beyond(term, self, law, giant)]))
        return moves, [exp(t - top) for t in logs]


def is_fixed(term: Term) -> bool:
    """Whether it is a constant of the neutral size."""
    return isinstance(term, Const) and not isinstance(term, NumberTerm)


class Growth:
    """The state of a trial. Its size has from `bits` to `bits + slack` bits."""

    def __init__(self, run: Run, forks: Forks) -> None:
        self.run, self.forks = run, forks
        self.record: list[Move] = []
        self.todo: list[Fork] = []
        self.limit = inf
        self.cut: int | None = None
        self.restart()

    def restart(self) -> None:
        self.bits = self.slack = 0.0
        self.pending: list[Pending] = []

    def grow(
        self, fork: Fork, limit: float, hole: Fork | None = None
    ) -> list[Move] | None:
        """The steps of one more object in preorder, or None once past the limit.

        The first `hole` inside it is left out, and `cut` is where its steps would go.
        """
        record, todo = self.record, self.todo = list[Move](), [fork]
        random, bits = self.run.rng.random, self.bits
        self.limit = limit = limit + self.forks.overshoot
        self.cut = None
        while todo:
            fork = todo.pop()
            if fork is hole and record:
                self.cut, hole = len(record), None
                continue
            if fork.sums:
                move = fork.moves[bisect(fork.sums, random())]
            else:
                self.bits = bits
                move = fork.take(self)
                bits = self.bits
                if move is None:
                    continue
            record.append(move)
            bits += move.bits
            if bits > limit:
                self.run.work += len(record) + 2
                return None
            todo += move.needs
        self.bits = bits
        self.run.work += len(record) + 2
        return record

    def settle(self, move: Pending) -> None:
        self.pending.remove(move)
        self.bits -= move.bits
        move.settle(self.run.rng)
        self.bits += move.bits
        self.slack = sum([other.slack for other in self.pending])
        self.run.work += 200 if move.law.odd else 10

    def lands(self, least: float, most: float) -> bool:
        """Whether the size has about so many bits. If so, every number is settled."""
        while self.bits <= most and self.bits + self.slack >= least:
            if not self.pending:
                return True
            self.settle(max(self.pending, key=attrgetter("slack")))
        return False

    def value(self, record: Sequence[Move]) -> Value:
        """The object that these steps make, built from the last step backwards."""
        stack: list[Value] = []

        def built(term: Term) -> Value:
            if isinstance(term, Product):
                return term.join([built(child) for child in term.children])
            if is_fixed(term):
                return next(term.stream(self.run))  # type: ignore[attr-defined]
            return stack.pop()

        for move in reversed(record):
            if move.term is None:
                stack.append(move.value)
            elif move.count is None:
                stack.append(built(move.term))
            else:
                stack.append(tuple([built(move.term) for _ in range(move.count)]))
        return stack[0]


def exact_size(record: Sequence[Move]) -> int:
    return prod([move.factor for move in record])
