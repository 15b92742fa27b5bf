"""The statistical checks fail on a biased sampler, and refuse a test that cannot fail."""

from random import Random

import pytest
from classes import CLASSES, law_of, load
from laws import PowerlessError, assert_law, assert_mean

BIASED = "@weight U = 1.3\nM = Z | U: Z*M | Z*M*M"


def test_a_small_bias_fails_the_law():
    spec, size = CLASSES["motzkin"]
    drawn = load(BIASED).samples(2000, size, seed=1)
    shapes = [repr(sample.value).replace("'U'", "1") for sample in drawn]
    with pytest.raises(AssertionError, match="do not follow"):
        assert_law(shapes, dict.fromkeys(map(repr, law_of(spec, size)[1]), 1))


def test_a_small_bias_fails_the_mean():
    unary = [sample.counts["U"] for sample in load(BIASED).samples(40, 300, seed=1)]
    with pytest.raises(AssertionError, match="mean"):
        assert_mean(unary, 100)


@pytest.mark.parametrize("law", [{0: 1}, {0: 1, 1: 0}, {0: 1, 2: 1}])
def test_an_impossible_outcome_fails(law):
    with pytest.raises(AssertionError, match="cannot occur"):
        assert_law([0] * 99 + [1], law)


@pytest.mark.parametrize(
    "draws, law",
    [([], {0: 1}), ([0, 1] * 7, {0: 1, 1: 1}), ([0] * 28 + [1] * 12, {0: 7, 1: 3})],
)
def test_too_few_draws_for_a_law_are_refused(draws, law):
    with pytest.raises(PowerlessError):
        assert_law(draws, law)


def test_a_wide_interval_is_refused_unless_it_is_stated():
    rng = Random(1)
    values = [rng.expovariate(1) for _ in range(500)]
    with pytest.raises(PowerlessError):
        assert_mean(values, 1)
    assert_mean(values, 1, within=0.3)
