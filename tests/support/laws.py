"""Statistical checks, each of which wrongly fails about once in a million seeds.

Each refuses to run if it could hardly fail, and the remedy is to draw more.
"""

from collections import Counter
from math import sqrt
from statistics import fmean, stdev

from scipy.stats import chi2, t

LEVEL = 1e-6
FEWEST = 10  # draws expected in a cell, for Pearson's law to hold
WIDEST = 0.1  # the share of a mean by which draws may miss it, unless a test says


class PowerlessError(Exception):
    """The check would pass a sampler that is grossly wrong."""


def cells_of(seen, weights):
    """(seen, expected) for each cell. Rare outcomes share one."""
    draws, total = seen.total(), sum(weights.values())
    cells, count, expected = [], 0, 0.0
    for outcome in sorted(weights, key=weights.get):
        count += seen[outcome]
        expected += draws * float(weights[outcome] / total)
        if expected >= FEWEST:
            cells.append((count, expected))
            count, expected = 0, 0.0
    last = cells.pop() if cells else (0, 0.0)
    return [*cells, (last[0] + count, last[1] + expected)]


def p_value(draws, weights):
    """Pearson's test of the draws against a law given by {outcome: weight}.

    It must be able to reject a sampler that never leaves the likeliest cell.
    """
    seen = Counter(draws)
    weights = {outcome: weight for outcome, weight in weights.items() if weight}
    strangers = seen.keys() - weights.keys()
    assert not strangers, f"drew what cannot occur: {list(strangers)[:3]}"
    if seen and len(weights) == 1:  # Any other outcome has failed already.
        return 1.0
    cells, draws = cells_of(seen, weights), seen.total()
    if len(cells) == 1:
        raise PowerlessError(f"{draws} draws fill only one cell")
    likeliest = max(mean for _, mean in cells)
    if chi2.sf(draws * (draws - likeliest) / likeliest, len(cells) - 1) > LEVEL:
        raise PowerlessError(f"{draws} draws would pass if all were in one cell")
    statistic = sum((count - mean) ** 2 / mean for count, mean in cells)
    return chi2.sf(statistic, len(cells) - 1)


def assert_law(draws, weights):
    p = p_value(draws, weights)
    assert p > LEVEL, f"the draws do not follow the law: p = {p:.2g}"


def assert_uniform(draws, objects):
    assert_law(draws, dict.fromkeys(objects, 1))


def assert_mean(values, mean, within=WIDEST):
    """Student's test, whose interval may reach no further than `within` times the mean."""
    values = list(values)
    error = stdev(values) / sqrt(len(values))
    allowed = t.isf(LEVEL / 2, len(values) - 1) * error + 1e-9 * abs(mean)
    assert abs(fmean(values) - mean) <= allowed, f"mean {fmean(values)}, not {mean}"
    if allowed > within * abs(mean):
        raise PowerlessError(f"{len(values)} draws allow {mean:.4g} ± {allowed:.3g}")
