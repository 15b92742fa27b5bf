"""Mean counts at a large size, where no object comes up twice, against exact ones."""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from collections.abc import Iterable
from functools import partial
from random import Random
from statistics import correlation, fmean, pvariance
from typing import Any

from specc.runtime.grammar import Grammar, Node
from specc.runtime.sample import Sample
from specc.runtime.walks import bottom_up
from specc.verify.exact import Exact, Feature
from specc.verify.findings import Fault, Untestable
from specc.verify.paths import Path
from specc.verify.statistics import is_plausible

LADDER = (10, 30, 100, 400, 1000)
WORK = 1_200_000  # microseconds for one test, roughly
FEWEST_DRAWS, MOST_DRAWS = 40, 600
DEAREST = 60_000  # microseconds for one draw
MOST_KEYS, MOST_FEATURES = 4, 6  # Each needs tables of its own.


def tally(grammar: Grammar, sample: Sample) -> Counter[Feature]:
    """How often the object has each feature."""
    parts: list[tuple[Node, int]] = []

    def measure(node: Node, value: Any, sizes: list[int]) -> int:
        parts.append((node, node.measured(value, sizes)))
        return parts[-1][1]

    size = bottom_up(grammar.start, sample.value, measure)
    if size != sample.size:
        raise Fault(f"an object said to have size {sample.size} has size {size}")
    found = Counter({Feature(key): count for key, count in sample.counts.items()})
    places = {node: place for place, node in enumerate(grammar.nodes)}
    for (node, size), count in Counter(parts).items():
        if node.children:
            found[Feature(places[node])] += count
            found[Feature(places[node], size)] += count
    return found


def telling_features(tallies: Iterable[Counter[Feature]]) -> list[Feature]:
    """Those that vary most, keys first, leaving out any that follows from another."""
    tallies = list(tallies)
    seen = dict.fromkeys(feature for found in tallies for feature in found)
    columns = {feature: [found[feature] for found in tallies] for feature in seen}
    spread = {feature: pvariance(column) for feature, column in columns.items()}
    varying = sorted(filter(spread.__getitem__, seen), key=lambda f: -spread[f])
    chosen: list[Feature] = []
    for kind, room in (str, MOST_KEYS), (int, MOST_FEATURES):
        for feature in varying:
            if len(chosen) < room and isinstance(feature.what, kind):
                links = (correlation(columns[feature], columns[f]) for f in chosen)
                if all(abs(link) < 0.999 for link in links):
                    chosen.append(feature)
    return chosen


def description(grammar: Grammar, feature: Feature) -> str:
    if isinstance(feature.what, str):
        return repr(feature.what)
    node = owner = grammar.nodes[feature.what]
    while owner.rule is None:
        owner = next(n for n in grammar.nodes if owner in n.children)
    kind = f"alternative {node.tag}" if hasattr(node, "tag") else type(node).__name__
    name = node.rule or node.key or f"{kind} in {owner.rule}"
    return name if feature.size is None else f"{name} of size {feature.size}"


class Means:
    """The features are chosen once, from draws that no test uses."""

    def __init__(self, exact: Exact) -> None:
        self.exact = exact
        self.features: list[Feature] | None = None

    def rungs(self, top: int) -> list[int]:
        """Possible sizes that grow by about threefold, up to `top`."""
        sizes = self.exact.sizes
        aims = [aim for aim in LADDER if aim < top] + [top]
        if sizes and sizes[-1] <= self.exact.top // 2:  # A finite class ends in few.
            aims = [min(aim, (sizes[0] + sizes[-1]) // 2) for aim in aims]
        return sorted({sizes[max(bisect(sizes, aim) - 1, 0)] for aim in aims if sizes})

    def affordable(self, path: Path, top: int, rng: Random) -> tuple[int, float]:
        """The largest size at which there is time for enough draws, and their cost."""
        found = None
        for size in self.rungs(top):
            if found and found[1] * size / max(found[0], 1) > DEAREST:
                break
            cost = path.cost(size, rng)
            if found and cost > DEAREST:
                break
            found = size, cost
        if found is None:
            raise Untestable("the smallest object is too large for exact tables")
        return found

    def tallies(
        self, path: Path, draws: int, size: int, rng: Random
    ) -> list[Counter[Feature]]:
        grammar = self.exact.grammar
        return [tally(grammar, s) for s in path.samples(grammar, draws, size, 0, rng)]

    def check(self, path: Path, top: int, rng: Random, insist: bool = False) -> str:
        """At a size up to `top`: the nearest if told to `insist`, however slow."""
        if insist and self.exact.sizes:
            size = self.rungs(top)[-1]
            cost = path.cost(size, rng)
        else:
            size, cost = self.affordable(path, top, rng)
        if self.features is None:
            pilot = self.rungs(min(size, 100))[-1]
            self.features = telling_features(self.tallies(path, 30, pilot, rng))
        draws = int(min(max(WORK / cost, FEWEST_DRAWS), MOST_DRAWS))
        tallies = self.tallies(path, draws, size, rng)
        lines = []
        for feature in self.features:
            values, mean = [found[feature] for found in tallies], self.exact.mean(
                feature, size
            )
            name = description(self.exact.grammar, feature)
            lines.append(f"{name}: {fmean(values):.5g}, against {mean:.5g}")
            if not is_plausible(
                values, mean, partial(self.exact.cumulant, feature, size)
            ):
                raise Fault(f"{draws:,} draws of size {size}\n{lines[-1]}")
        heading = f"{draws:,} draws of size {size}"
        return (
            "\n".join([heading, *lines]) if lines else f"{heading}, all alike in counts"
        )
