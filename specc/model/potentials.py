"""The generating function of each state of a large automaton, or a close upper bound.

They solve v = M v + b. Any v >= M v + b will do for an exact sampler, which gives up
with the probability that is left over, so an iteration may stop early.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import add, mul, truediv
from typing import Any

from specc.model.automata import FINAL, Automaton

Equations = dict[int, dict[int, Any]]  # M, in floats or in decimals


class Divergent(Exception):
    """The series have no finite sum."""


def within_range(numbers: Sequence[Any]) -> None:
    """Raise `ArithmeticError` where floats are near to overflow or underflow."""
    kept = [number for number in numbers if number]
    if (
        kept
        and kept[0].__class__ is float
        and not 1e-140 < min(kept) <= max(kept) < 1e140
    ):
        raise ArithmeticError("floats will not do")


def potentials(automaton: Automaton, weights: list[list[Any]], one: Any) -> list[Any]:
    """`weights[q]` are those of the moves from q, in the same kind of number as `one`."""
    values = [0 * one] * len(weights)
    values[FINAL] = one
    for part in automaton.parts[1:]:
        rows: Equations = {state: {} for state in part}
        inflow = dict.fromkeys(part, 0 * one)
        for state, row in rows.items():
            for move, weight in zip(automaton.moves[state], weights[state]):
                if move.target in rows:
                    row[move.target] = row.get(move.target, 0) + weight
                else:
                    inflow[state] += weight * values[move.target]
        if any(inflow.values()):  # or else it is a dead end, however heavy
            solve_part(rows, inflow, values)
            found = [values[state] for state in part]
            within_range([value or one / 10**200 for value in found])
    return values


def solve_part(rows: Equations, inflow: dict[int, Any], values: list[Any]) -> None:
    """Eliminate the states for which that is cheap, and sum a series for the others.

    Graphs that elimination would fill in are those on which the series settles quickly.
    """
    sources: dict[int, set[int]] = {state: set() for state in rows}
    for state, row in rows.items():
        for target in row:
            sources[target].add(state)
    room = 20_000 + sum(map(len, rows.values())) // 4
    done: list[tuple[int, dict[int, Any]]] = []
    for allowance in (0, 0, 2, 4, 8, 16, 64, 256, 1024, 4096):
        for state in list(rows):
            ins, outs = len(sources[state]), len(rows[state])
            if ins * outs - ins - outs <= min(allowance, room):
                done.append((state, rows[state]))
                room -= eliminate_state(state, rows, inflow, sources)
    if rows:
        for state in rows:
            remove_loop(state, rows[state], inflow)
        for state, value in zip(rows, summed_series(rows, inflow)):
            values[state] = value
    for state, row in reversed(done):
        values[state] = inflow[state] + sum([w * values[t] for t, w in row.items()])


def remove_loop(state: int, row: dict[int, Any], inflow: dict[int, Any]) -> None:
    if state in row:
        pivot = 1 - row.pop(state)
        if pivot <= 0:
            raise Divergent
        inflow[state] /= pivot
        for target in row:
            row[target] /= pivot


def eliminate_state(
    state: int, rows: Equations, inflow: dict[int, Any], sources: dict[int, set[int]]
) -> int:
    """Put a state's equation in the others. Returns how many entries they gained."""
    row = rows.pop(state)
    remove_loop(state, row, inflow)
    users, gained = sorted(sources.pop(state) - {state}), -len(row)
    for target in row:
        sources[target].remove(state)
        sources[target].update(users)
    for user in users:
        other = rows[user]
        gained -= len(other)
        factor = other.pop(state)
        if factor.__class__ is float and not 1e-140 < factor < 1e140:
            raise ArithmeticError("floats will not do")
        inflow[user] += factor * inflow[state]
        for target, weight in row.items():
            other[target] = other.get(target, 0) + factor * weight
        gained += len(other)
    return gained


def summed_series(rows: Equations, inflow: dict[int, Any]) -> list[Any]:
    """b + M b + M^2 b + ..., with a geometric bound for the tail (Collatz, Wielandt).

    The steps are lazy, M' = (1 + 7 M) / 8, so that a period does not keep terms at 0.
    """
    place = {state: i for i, state in enumerate(rows)}
    table = [([place[t] for t in row], list(row.values())) for row in rows.values()]
    term = total = [inflow[state] * 7 / 8 for state in rows]
    while True:
        get = term.__getitem__
        after = [
            (own + 7 * sum(map(mul, weights, map(get, targets)))) / 8
            for own, (targets, weights) in zip(term, table)
        ]
        within_range(after)
        if all(term):
            ratios = list(map(truediv, after, term))
            lo, hi = min(ratios), max(ratios)
            if lo >= 1 or 1 - lo < 1e-13:
                raise Divergent
            if 8 * (hi - lo) < 1 - hi:
                return [t + y / (1 - hi) for t, y in zip(total, after)]
            if max(map(truediv, after, total)) < 1e-17:
                return total
        term, total = after, list(map(add, total, after))
