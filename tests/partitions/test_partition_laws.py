"""The sampler of partitions and their like, against brute force and exact means."""

import pytest
from classes import assert_draws

from specc.api import system_of
from specc.plan.families import plan_for

PART = "Seq(Z, card>=1)"
SMALL = {
    "partitions": (f"P = Set({PART})", 9),
    "distinct": (f"P = PowerSet({PART})", 15),
    "pointed": (f"P = Set(Point({PART}))", 5),
    "distinct pairs": (f"P = PowerSet({PART} * {PART})", 8),
    "cycles": ("P = Set(Cycle(Z*Z) + Set(Z, card>=2))", 8),
    "nested": (f"P = Set(Set({PART}, card>=1))", 5),
    "nested distinct": (f"P = PowerSet(Set({PART}, card>=1))", 6),
    "exactly": (f"P = Set({PART}, card=9)", 16),
    "at most": ("P = Set(Seq(Z, card<=3), card<=9)", 22),
    "at least": (f"P = Set({PART}, card>=4)", 10),
    "distinct at least": (f"P = PowerSet({PART}, card>=4)", 19),
    "finite": ('P = PowerSet("a" + "b" + "c" + Z*Z + Z^3 + Z^4)', 8),
    "product": (f"P = Z * PowerSet({PART}) * Seq(Z) * Set(Z*Z)", 7),
    "sum": (f"P = Set(Z^2 + Z^3) + Z * Set({PART}) + Z^6 + Set(Z*Z)", 6),
    "whole factor": ("P = Set(Z + Z*Z) * L; L = Z | Z * L", 7),
    "weights": (
        '@weight a = 0.5; @weight b = 0.9; P = Set("a" * Seq("b") + Z * Z)',
        8,
    ),
    "heavy": ('@weight a = 3; P = PowerSet("a" * Seq(Z)) * Set("a" + Z*Z)', 7),
}


@pytest.mark.parametrize("name", SMALL)
def test_small_sizes_follow_brute_force(name):
    spec, size = SMALL[name]
    assert plan_for(system_of(spec, {})).methods[-1].name == "partition"
    assert_draws(spec, size, method="search")
