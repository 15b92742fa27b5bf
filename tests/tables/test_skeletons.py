"""Skeletons: at short strides against brute force, and at real ones against exact laws."""

from collections import Counter
from functools import cache
from random import Random
from unittest.mock import patch

import pytest
from classes import law_of
from large import as_large
from laws import assert_law, assert_mean

import specc

# Each has a size at which trees have several ends and pairs, if the stride is 1 or 2.
GRAMMARS = {
    "unary and binary": ("M = Z + Z*M + Z*M*M", 8),
    "two types": ("A = Z + Z*Z*B + Z*A*B; B = Z*Z + Z*A + Z*A*A", 11),
    "empty leaves": ("B = 1 + Z*B*B", 6),
    "no atom in a node": ("T = Z + Z*Z + T*T", 6),
    "even sizes": ("T = Z*Z + Z*Z*T*T + Z^4*T", 14),
    "sequences above and below": ("F = Seq(Z*T); T = Z*Seq(Z)*Z + Z*T*T", 11),
    "a long product": ("T = Z + T*Z*Seq(T, card <= 2)*Z*T", 10),
    "a rule that is written out": ("T = Z*(Z + T*(Z*Z + T) + U); U = Z*T", 10),
    "letters": ('T = Regex("[ab]c?") + Z*T*T', 5),
    "weights": ('@weight a = 3\n@weight U = 1/2\nT = Z | "a"*T*T | U: Z*T', 7),
}


@cache
def forced(spec):
    with as_large(), patch("specc.plan.search.family.MANY_TYPES", 0):
        module = specc.load(spec, method="search")
    assert module.STRIDES[0][0] == 1
    return module


@pytest.mark.parametrize("name", GRAMMARS)
@pytest.mark.parametrize("stride", [pytest.param(1, marks=pytest.mark.slow), 2])
def test_draws_agree_with_brute_force(name, stride, monkeypatch):
    spec, size = GRAMMARS[name]
    module, (brute, law) = forced(spec), law_of(spec, size)
    monkeypatch.setattr(module, "STRIDES", [(stride, size, size, 10**6)])
    monkeypatch.setattr(module, "TABLE_REACH", 2 * stride)
    drawn = module.samples(10 * len(law) + 100, size, seed=name)
    assert_law([brute.normal(sample.value) for sample in drawn], law)


def atoms(value):
    return repr(value).count("Z")


@pytest.mark.slow
@pytest.mark.parametrize("stride", [2, 3, 8])
def test_the_first_subtree_and_the_number_of_leaves(stride, monkeypatch):
    """The first end lies to the left, so a fault in its weight would show on that side."""
    rules, n = "A = Leaf: Z | Fork: Z*B*A; B = Z*Z + Z*B + Z*A*A", 40
    module, a = forced(rules), specc.count(rules, n)
    b = specc.count(rules, n, start="B")
    monkeypatch.setattr(module, "STRIDES", [(stride, n, n, 10**7)])
    drawn = list(module.samples(2500, n, seed=stride))
    law = {k: b[k] * a[n - 1 - k] for k in range(n) if b[k] * a[n - 1 - k]}
    assert_law([atoms(sample.value[2]) for sample in drawn], law)
    marked = f"P = Z + Z*Q*A + Z*B*P; Q = Z*Q + Z*P*A + Z*A*P; {rules}"  # at one leaf
    leaves = [sample.counts["Leaf"] for sample in drawn]
    assert_mean(leaves, specc.count(marked, n)[n] / a[n], within=0.03)


def subtrees(value, start=0):
    """Where each starts and stops among the leaves, with the whole tree last."""
    if len(value) == 2:
        return [(start, start + 1)]
    left = subtrees(value[1], start)
    right = subtrees(value[2], left[-1][1])
    return [*left, *right, (start, right[-1][1])]


@pytest.mark.slow
def test_a_tree_is_as_likely_as_its_mirror_image(monkeypatch):
    """The larger sizes of the pairs must fall anywhere, and not early or late."""
    module, stride, n = forced("T = Z + T*T"), 4, 100
    monkeypatch.setattr(module, "STRIDES", [(stride, n, n, 10**7)])
    leanings = [
        sum(
            a + b - n for a, b in subtrees(sample.value) if stride <= b - a < 2 * stride
        )
        for sample in module.samples(2000, n, seed=1)
    ]
    assert_law([lean > 0 for lean in leanings if lean], {True: 1, False: 1})


@pytest.mark.slow
def test_a_trial_that_is_dropped_early_would_have_failed(monkeypatch):
    module = forced("T = Z + T*T")
    skeletons = module.skeletons_at(12)

    def trials():
        return [skeletons.choices(Random(seed), 150, 1) for seed in range(20_000)]

    found = trials()
    monkeypatch.setattr(module, "pi", 1e-9)  # so that any number of pairs may go on
    assert any(found) and found == trials()


def interlinked(rules):
    """Whatever the rules refer to, each has the equation of Motzkin trees."""
    pick = Random(1).randrange
    rule = "A{} = Z | Z * A{} | Z * A{} * A{}".format
    return "\n".join(
        rule(i, (i + 1) % rules, pick(rules), pick(rules)) for i in range(rules)
    )


@pytest.mark.slow
def test_large_trees_of_many_rules_have_their_shape():
    module, n = specc.load(interlinked(40)), 1000
    assert any(least <= n <= most for _, least, most, _ in module.STRIDES)
    m = specc.count("M = Z + Z*M + Z*M*M", n)
    sides, roots = Counter(), []
    for k in range(1, n - 1):
        sides[k.bit_length() if 2 * k < n else -(n - 1 - k).bit_length()] += (
            m[k] * m[n - 1 - k]
        )
    for sample in module.samples(500, n, seed=1):
        assert sample.counts == {"Z": n}
        if sample.value[0] == 2:
            k = size_of(sample.value[2])
            roots.append(k.bit_length() if 2 * k < n else -(n - 1 - k).bit_length())
        else:
            roots.append(0)
    assert_law(roots, {0: m[n - 1], **sides})


def size_of(value):
    found, waiting = 0, [value]
    while waiting:
        found += 1
        waiting += waiting.pop()[2:]
    return found


def test_no_coin_weighs_more_than_its_total():
    """Or else its last sides would be cut short."""
    module = forced("F = Seq(Z*T); T = Z + Z*Seq(Z*Z)*T + Z*T*F*T")
    for stride in 1, 12:
        for limb in module.skeletons_at(stride).ends.values():
            assert limb.first <= limb.large
            for coin in limb.first_coin, limb.large_coin:
                assert max(coin.bounds, default=0) < 1 + 1e-9 or limb.large < 1e-12


@pytest.mark.slow
def test_the_tables_stand_in_where_trials_fail():
    """The singularity is that of objects far larger than the one asked for."""
    module = forced(
        '@weight a = 1e6\nS = M | Z^20 * H; M = Z+Z*M+Z*M*M; H = Z + "a"*H*H'
    )
    assert module.sample(19, seed=1).value[0] == 0
