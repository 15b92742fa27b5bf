"""Every sampling method against brute force, at sizes small enough to list."""

from math import factorial
from random import Random

import pytest
from classes import CLASSES, METHODS, TABLES_ONLY, assert_draws, law_of, load
from laws import assert_law

import specc

# These take seconds each to compile and draw by every method.
SLOW = {
    *("pairs", "patterns", "series reduced", "pointed polya", "mobiles", "necklaces"),
    *("weighted cycle", "weighted set", "distinct beads", "set of pairs", "triples"),
    *("either tree", "unordered binary", "chain of trees", "runs of beads"),
    *("heavy beads", "condensed", "nested", "labelled beads"),
}
NAMES = [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW)) for n in CLASSES]


@pytest.fixture(scope="module", params=NAMES)
def name(request):
    """Runs the tests of one class together, so that one process lists its objects."""
    return request.param


def test_counts(name):
    spec, size = CLASSES[name]
    assert specc.count(spec, size) == law_of(spec, size)[0].counts(size)


def test_each_method(name):
    spec, size = CLASSES[name]
    for method in ["recursive"] if name in TABLES_ONLY else METHODS:
        assert_draws(spec, size, method=method)


@pytest.mark.parametrize("tabled", TABLES_ONLY)
def test_rejection_is_refused_without_a_boltzmann_sampler(tabled):
    with pytest.raises(specc.SpecError, match="no Boltzmann sampler"):
        specc.compile(CLASSES[tabled][0], method="rejection")


@pytest.mark.slow
def test_the_default_method(name):
    assert_draws(*CLASSES[name])


@pytest.mark.slow
def test_boltzmann_law(name):
    spec, size = CLASSES[name]
    module, rng = load(spec), Random(name)
    if not module.SINGULARITY:
        with pytest.raises(ValueError, match="singularity"):
            module.boltzmann(0.1)
        return
    x, law = (0.5 if name == "set of pointed" else 0.7) * min(module.SINGULARITY, 2), {}
    for n in range(size + 1):
        brute, weights = law_of(spec, n)
        scale = x**n / (factorial(n) if brute.labelled else 1)
        law.update({value: weight * scale for value, weight in weights.items()})
    drawn = [module.boltzmann(x, rng=rng) for _ in range(1500)]
    assert_law([brute.normal(s.value) for s in drawn if s.size <= size], law)
