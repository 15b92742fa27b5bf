"""A rational grammar as an automaton, whose paths are its objects.

A state is a choice to be made, with all that is still to be drawn after it. Factors are
drawn from the simplest up, so that a recursion on either side leaves nothing waiting.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from specc.model.grammar import Alt, Atom, Grammar, LabelledAtom, Node, OneOf, Seq
from specc.model.graphs import components, postorder
from specc.model.run import Run, Value, collector_paused
from specc.model.texts import Letters, Text
from specc.model.walks import flatten

INITIAL, FINAL = 0, 1
Action = Callable[[list[Value], Run], None]  # works on a stack of values
Agenda = (
    Any  # None, or (number, task, agenda); a task is a node or (Seq, length so far)
)


class Move(NamedTuple):
    """`keys` are those it adds to `Sample.counts`. `actions` are listed last first."""

    target: int
    size: int
    keys: tuple[str, ...]
    actions: tuple[Action, ...]
    ways: int = 1


def start_items(stack: list[Value], run: Run) -> None:
    stack.append([])


def add_item(stack: list[Value], run: Run) -> None:
    item = stack.pop()
    stack[-1].append(item)


def close_items(stack: list[Value], run: Run) -> None:
    stack[-1] = tuple(reversed(stack[-1]))


def spell_out(stack: list[Value], run: Run) -> None:
    stack[-1] = "".join([s for s in reversed(flatten(stack[-1])) if s.__class__ is str])


def filling(template: list[Value], places: list[int]) -> Action:
    def fill(stack: list[Value], run: Run) -> None:
        parts = template[:]
        for place in places:
            parts[place] = stack.pop()
        stack.append(tuple(parts))

    return fill


def placing(atom: Atom) -> Action:
    if isinstance(atom, (LabelledAtom, Letters)):
        return lambda stack, run: stack.append(next(atom.source(run)))
    return lambda stack, run: stack.append(atom.text)


class Automaton:
    """`moves[q]` leave the state q. Raises `OverflowError` after `budget` steps."""

    def __init__(self, grammar: Grammar, budget: float = float("inf")) -> None:
        self.budget = budget
        self.heights: dict[Node, int] = {}
        self.recipes: dict[Node, tuple[Move, list[Any]]] = {}
        self.agendas: dict[tuple[Any, int], Agenda] = {}
        self.states: dict[int, int] = {}
        self.waiting: list[Agenda] = []
        with collector_paused():
            for part in components([grammar.start]):
                below = [self.heights.get(c, 0) for node in part for c in node.children]
                self.heights.update(dict.fromkeys(part, 1 + max(below, default=0)))
            self.moves = [[self.move([grammar.start], None, [])], []]
            for _, task, rest in self.waiting:  # which grows meanwhile
                options = self.options(task)
                self.moves.append([self.move(t, rest, a) for t, a in options])
        del self.heights, self.recipes, self.agendas, self.states, self.waiting

    def options(self, task: Any) -> Iterator[tuple[list[Any], list[Action]]]:
        """For each way to make a choice, its tasks (last first) and its actions."""
        if isinstance(task, Node):
            yield from (([case], []) for case in task.children)
            return
        seq, length = task
        if length >= seq.lo:
            yield [], [start_items]
        if length < seq.hi:
            counted = length < seq.lo or seq.hi < float("inf")
            yield [(seq, length + counted), seq.children[0]], [add_item]

    def recipe(self, node: Any) -> tuple[Move, list[Any]]:
        """What a node that is no choice adds by itself, and its tasks, last first."""
        own, tasks = [node], list[Any](node.children)
        if isinstance(node, Atom):
            actions: tuple[Action, ...] = (placing(node),)
        elif isinstance(node, Seq):
            actions, tasks = (close_items,), [(node, 0)]
        elif isinstance(node, (Text, OneOf)):
            actions = (spell_out,) * isinstance(node, Text)
        else:
            parts: list[Any] = [node.tag, *tasks] if isinstance(node, Alt) else tasks
            own += [part for part in tasks if part.__class__ is Atom]
            template = [p.text if p.__class__ is Atom else p for p in parts]
            places = [i for i, part in enumerate(template) if isinstance(part, Node)]
            places.sort(key=lambda i: self.heights[parts[i]])
            actions = (filling(template, places),)
            tasks = [parts[i] for i in reversed(places)]
        keys = tuple([n.key for n in own if n.key is not None])
        return Move(0, sum([n.size for n in own]), keys, actions, node.ways), tasks

    def move(self, tasks: list[Any], rest: Agenda, actions: list[Action]) -> Move:
        """Do these tasks and then the rest, as far as the next choice."""
        size, keys, target, ways = 0, list[str](), FINAL, 1
        while tasks or rest:
            self.budget -= 1
            if self.budget < 0:
                raise OverflowError("the automaton is too large")
            if not tasks:
                tasks, rest = [rest[1]], rest[2]
            task = tasks[-1]
            if task.__class__ is tuple or (
                task.__class__ is OneOf and task.operands[1:]
            ):
                target = self.state(tasks, rest)
                break
            if task not in self.recipes:
                self.recipes[task] = self.recipe(task)
            own, tasks[-1:] = self.recipes[task]
            size += own.size
            keys += own.keys
            ways *= own.ways
            actions += own.actions
        return Move(target, size, tuple(keys), tuple(reversed(actions)), ways)

    def state(self, tasks: list[Any], rest: Agenda) -> int:
        agendas = self.agendas
        for task in tasks:
            key = task, rest[0] if rest else -1
            rest = agendas.setdefault(key, (len(agendas), task, rest))
        if rest[0] not in self.states:
            self.states[rest[0]] = 2 + len(self.waiting)
            self.waiting.append(rest)
        return self.states[rest[0]]

    def successors(self, state: int) -> list[int]:
        return [move.target for move in self.moves[state]]

    @cached_property
    def parts(self) -> list[list[int]]:
        """The strongly connected components, the final state's first."""
        return list(components([FINAL, INITIAL], self.successors))

    @cached_property
    def order(self) -> list[int]:
        """The states, each after those that it reaches by a move of size 0."""
        moves = self.moves
        return postorder(
            range(len(moves)), lambda q: [m.target for m in moves[q] if not m.size]
        )

    def value(self, run: Run, path: Sequence[Move]) -> Value:
        stack: list[Value] = []
        with collector_paused():
            for move in reversed(path):
                for action in move.actions:
                    action(stack, run)
        return stack[0]
