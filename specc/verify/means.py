"""Mean counts at a large size, where no object comes up twice, against exact ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial
from statistics import correlation, fmean, pvariance

from specc.model.grammar import Grammar
from specc.model.sample import Sample
from specc.verify.effort import Effort
from specc.verify.exact import Exact, Feature, Window
from specc.verify.findings import Fault, Untestable
from specc.verify.paths import Path
from specc.verify.statistics import is_plausible

DEAREST = 80_000  # microseconds for one draw, roughly
FEWEST_DRAWS, MOST_DRAWS = 40, 600
MOST_KEYS, MOST_FEATURES = 4, 6  # Each needs tables of its own.
MEDIUM = 100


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
        self.places = {node: place for place, node in enumerate(exact.grammar.nodes)}
        self.features: list[Feature] | None = None

    def tally(self, sample: Sample) -> Counter[Feature]:
        """How often the object has each feature."""
        found = Counter({Feature(key): count for key, count in sample.counts.items()})
        for (node, size), count in Counter(self.exact.parts_of(sample)).items():
            if node.children or self.exact.multiplicative:
                found[Feature(self.places[node])] += count
            if node.children and not self.exact.multiplicative:
                found[Feature(self.places[node], size)] += count
        return found

    def check_large(self, path: Path, asked: int | None, effort: Effort) -> str:
        windows = self.exact.windows(asked)
        return self.check(path, windows[-1:] if asked else windows, effort)

    def check_medium(self, path: Path, asked: int | None, effort: Effort) -> str:
        windows = self.exact.windows(asked)
        medium = [window for window in windows if window.size <= MEDIUM]
        return self.check(path, medium or windows[:1], effort)

    def check(self, path: Path, windows: list[Window], effort: Effort) -> str:
        """In the last of the windows in which draws are quick enough."""
        if not windows:
            raise Untestable("the objects are too large for exact tables")
        rng, dearest = effort.rng, DEAREST * min(effort.factor, 1)
        window, cost = windows[0], path.cost(windows[0], rng, 1)
        for larger in windows[1:]:
            if cost > dearest or (dearer := path.cost(larger, rng, 1)) > 4 * dearest:
                break
            window, cost = larger, dearer
        if self.features is None:
            pilot = path.samples(FEWEST_DRAWS // 2, window, rng)
            self.features = telling_features(map(self.tally, pilot))
        cost += 0 if self.exact.multiplicative else 6 * window.size  # for the tally
        draws = effort.draws(cost, FEWEST_DRAWS, MOST_DRAWS)
        tallies = list(map(self.tally, path.samples(draws, window, rng)))
        heading, lines = f"{draws:,} draws of {window}", []
        for feature in self.features:
            values = [found[feature] for found in tallies]
            mean = self.exact.mean(feature, window)
            name = description(self.exact.grammar, feature)
            lines.append(f"{name}: {fmean(values):.5g}, against {mean:.5g}")
            cumulant = partial(self.exact.cumulant, feature, window)
            if not is_plausible(values, mean, cumulant):
                raise Fault(f"{heading}\n{lines[-1]}")
        return "\n".join([heading, *lines]) if lines else f"{heading}, all alike"
