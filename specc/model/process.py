"""A model as a branching process: each term that makes a choice is one type."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from specc.model.graphs import measure, postorder
from specc.model.oracle import Model
from specc.model.run import Run, Value
from specc.model.solver import solve, weigh_at
from specc.model.terms import Const, Law, Product, Stream, Term, cap_nesting


class Form(NamedTuple):
    """A term with its products multiplied out."""

    size: Any
    holes: int
    log_weight: float  # of its constants, at the model's x
    needs: dict[Term, int]  # the choices that are left to make
    marks: dict[Any, int]  # what it adds to `Sample.counts`, and its blanks

    def scaled(self, factor: int) -> Form:
        needs = {term: n * factor for term, n in self.needs.items() if factor}
        marks = {key: n * factor for key, n in self.marks.items()}
        size, holes = self.size * factor, self.holes * factor
        return Form(size, holes, self.log_weight * factor, needs, marks)


def added(parts: Iterable[dict[Any, int]]) -> dict[Any, int]:
    total: dict[Any, int] = {}
    for part in parts:
        for key, count in part.items():
            total[key] = total.get(key, 0) + count
    return total


class Outcome:
    """One result of a choice: a term, or a tuple of `length` of that term."""

    __slots__ = ("chooser", "form", "holes", "length", "needs", "size", "term")

    def __init__(
        self, chooser: Term, term: Term, length: int | None, form: Form
    ) -> None:
        self.chooser, self.term, self.length = chooser, term, length
        self.form = form = form if length is None else form.scaled(length)
        self.size, self.holes = form.size, form.holes
        self.needs = tuple(form.needs.items())


class Choice(dict[int, Outcome]):
    """A term's law, and the outcome of each of its keys."""

    def __init__(self, process: Process, term: Term) -> None:
        self.process, self.term = process, term
        self.law: Law = term.law([process.logs[child] for child in term.children])

    def __missing__(self, key: int) -> Outcome:
        term, length = self.term.pick(key)
        outcome = Outcome(self.term, term, length, self.process.form(term))
        return self.setdefault(key, outcome)


class Process(dict[Term, Choice]):
    """The choice that each term of a model makes, worked out when first needed."""

    def __init__(self, model: Model) -> None:
        self.model, self.logs = model, model.logs
        self.weigh = weigh_at(model.log_x)
        self.forms: dict[Term, Form] = {}
        self.measured = set(model.logs)

    def __missing__(self, term: Term) -> Choice:
        return self.setdefault(term, Choice(self, term))

    def adopt(self, roots: Sequence[Term]) -> list[Term]:
        """Evaluate and measure new terms, and list them."""
        cap_nesting(self.fresh(roots))
        fresh = self.fresh(roots)
        solve(fresh, self.weigh, self.logs)
        measure(roots, self.measured)
        self.measured.update(fresh)
        return fresh

    def fresh(self, roots: Iterable[Term]) -> list[Term]:
        def new(terms: Iterable[Term]) -> list[Term]:
            return [term for term in terms if term not in self.measured]

        return postorder(new(roots), lambda term: new(term.children))

    def form(self, term: Term) -> Form:
        form = self.forms.get(term)
        if form is None:
            if isinstance(term, Const):
                marks = dict([term.mark] if term.mark else [])
                form = Form(term.size, term.holes, self.weigh(term), {}, marks)
            elif isinstance(term, Product):
                parts = [self.form(child) for child in term.children]
                form = Form(
                    sum([part.size for part in parts]),
                    sum([part.holes for part in parts]),
                    sum([part.log_weight for part in parts]),
                    added([part.needs for part in parts]),
                    added([part.marks for part in parts]),
                )
            else:
                form = Form(0, 0, 0.0, {term: 1}, {})
            self.forms[term] = form
        return form


class Streams:
    """Endless iterators of values, nested as the terms are, so that C code builds them.

    `supply(term)` gives the values of a term that makes a choice.
    """

    def __init__(self, run: Run, supply: Callable[[Term], Stream]) -> None:
        self.run, self.supply = run, supply
        self.made: dict[Term, Stream] = {}

    def of(self, term: Term) -> Stream:
        stream = self.made.get(term)
        if stream is None:
            if isinstance(term, Const):
                stream = self.of_const(term)
            elif isinstance(term, Product):
                stream = term.stream([self.of(child) for child in term.children])
                if all(isinstance(self.made[c], repeat) for c in term.children):
                    stream = repeat(next(stream))  # one tuple, shared by all its uses
            else:
                stream = self.supply(term)
            self.made[term] = stream
        return stream

    def of_const(self, const: Const) -> Stream:
        return const.stream(self.run)

    def of_outcome(self, outcome: Outcome) -> Stream:
        length = outcome.length
        if length is None:
            return self.of(outcome.term)
        items = self.of(outcome.term) if length else iter(())
        return outcome.chooser.tuples(self.run, items, length)


def popping(stack: list[Value]) -> Stream:
    return map(list.pop, repeat(stack))
