"""Statistical checks, each of which wrongly fails about once in a million seeds."""

from collections import Counter
from math import sqrt
from statistics import fmean, stdev

from scipy.stats import chi2, t

LEVEL = 1e-6


def p_value(draws, weights):
    """Pearson's test of the draws against a law given by {outcome: weight}."""
    seen = Counter(draws)
    strangers = seen.keys() - weights.keys()
    assert not strangers, f"drew what cannot occur: {list(strangers)[:3]}"
    draws, total = sum(seen.values()), sum(weights.values())
    cells, count, expected = [], 0, 0.0
    for outcome in sorted(weights, key=weights.get):  # Rare outcomes share a cell.
        count += seen[outcome]
        expected += draws * float(weights[outcome] / total)
        if expected >= 10:
            cells.append((count, expected))
            count, expected = 0, 0.0
    assert cells, "too few draws"
    cells[-1] = cells[-1][0] + count, cells[-1][1] + expected
    statistic = sum((count - mean) ** 2 / mean for count, mean in cells)
    return chi2.sf(statistic, len(cells) - 1) if cells[1:] else 1.0


def assert_law(draws, weights):
    p = p_value(draws, weights)
    assert p > LEVEL, f"the draws do not follow the law: p = {p:.2g}"


def assert_uniform(draws, objects):
    assert_law(draws, dict.fromkeys(objects, 1))


def assert_mean(values, mean):
    values = list(values)
    error = stdev(values) / sqrt(len(values))
    allowed = t.isf(LEVEL / 2, len(values) - 1) * error + 1e-9 * abs(mean)
    assert abs(fmean(values) - mean) <= allowed, f"mean {fmean(values)}, not {mean}"
