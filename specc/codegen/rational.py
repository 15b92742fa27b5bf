"""The samplers of a large rational class."""

from __future__ import annotations

from collections import defaultdict

from specc.codegen.composition import echelon
from specc.codegen.methods import GRAMMAR
from specc.codegen.plan import Binding, Code, Variable, call
from specc.ir import nodes as ir
from specc.ir.lower import Call
from specc.oracle.singularity import Singularity
from specc.runtime.automata import FINAL, INITIAL, Automaton, Move
from specc.runtime.paths import ComposedPaths
from specc.runtime.rational import Rational
from specc.runtime.targets import Targets

SIZES, FREE, SINGULARITY = map(Variable, ["sizes", "free", "SINGULARITY"])


def rational_parts(
    system: ir.System, automaton: Automaton, singularity: Singularity
) -> list[Binding]:
    """The bindings `free` and `method`."""
    pole = max(round(singularity.exponent or 1), 1)
    tables = {"tables_only": True} if system.settings.method == "recursive" else {}
    method: Code = FREE
    if system.settings.frequency:
        method = call(ComposedPaths, FREE, path_targets(system, automaton))
    free = call(Rational, GRAMMAR, SIZES, SINGULARITY, pole=pole, **tables)
    return [Binding("free", free), Binding("method", method)]


def path_targets(system: ir.System, automaton: Automaton) -> Call:
    """The frequencies, with a lattice that holds the size and counts of every path."""
    frequency = sorted(system.settings.frequency.items())
    shares = {key: share.value.as_integer_ratio() for key, share in frequency}

    # Each state gets the vector of one way to end. Any other move differs by a step.
    arrivals: dict[int, list[tuple[int, Move]]] = defaultdict(list)
    for state, moves in enumerate(automaton.moves):
        for move in moves:
            arrivals[move.target].append((state, move))
    ways, todo, steps = {FINAL: [0] * (len(shares) + 1)}, [FINAL], []
    for target in todo:  # which grows meanwhile
        for state, move in arrivals[target]:
            own = [move.size, *map(move.keys.count, shares)]
            way = [a + b for a, b in zip(own, ways[target])]
            if state in ways:
                steps.append([a - b for a, b in zip(way, ways[state])])
            else:
                ways[state] = way
                todo.append(state)
    return call(Targets, shares, ways[INITIAL], echelon(steps))
