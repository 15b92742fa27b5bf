"""Every sampling path against brute force, at sizes small enough to list."""

from functools import partial
from math import factorial, inf
from random import Random

import pytest
from classes import CLASSES, TABLES_ONLY, law_of, load
from laws import LEVEL, assert_law, p_value

import specc
from specc.model.run import Request, Run

DRAWS = 15  # for each object
NO_SEARCH = (*TABLES_ONLY, "triples")


@pytest.fixture(scope="module", params=CLASSES)
def name(request):
    """Runs the tests of one class together, so that one process compiles it."""
    return request.param


def check(spec, size, draw):
    brute, law = law_of(spec, size)
    run, request = Run(Random(spec)), Request(size, size, size)
    values = [draw(run, request) for _ in range(DRAWS * len(law) + 100)]
    assert {found for found, _ in values} == {size}
    assert_law([brute.normal(value) for _, value in values], law)


def test_counts(name):
    spec, size = CLASSES[name]
    assert specc.count(spec, size) == law_of(spec, size)[0].counts(size)


def test_auto(name):
    spec, size = CLASSES[name]
    check(spec, size, load(spec).SAMPLER.method.draw)


def test_rejection(name):
    spec, size = CLASSES[name]
    module = load(spec)
    if name in TABLES_ONLY:
        with pytest.raises(specc.SpecError, match="no Boltzmann sampler"):
            specc.compile(spec, method="rejection")
    elif type(module.SAMPLER.free).__name__ == "Classic":
        check(spec, size, module.SAMPLER.free.draw)
    else:
        check(spec, size, load(spec, method="rejection").SAMPLER.method.draw)


def test_search_on_counts(name):
    spec, size = CLASSES[name]
    method = load(spec).SAMPLER.method
    assert hasattr(method, "searched") != (name in NO_SEARCH)
    if name not in NO_SEARCH:
        check(spec, size, method.searched)


@pytest.mark.slow
def test_attempts_that_only_large_sizes_choose(name):
    spec, size = CLASSES[name]
    module = load(spec)
    tuned = module.SAMPLER.method
    if type(tuned).__name__ != "Tuned":
        pytest.skip("this class has no planner of its own")
    terrain = module.Terrain(tuned.oracle.at(tuned.oracle.tune(size)), long=0)

    class Capricious(module.Planner):
        def options(self, term, lo):
            options = [o for o in super().options(term, lo) if o.peak < inf]
            options = options[1:] or options  # The first is plain rejection.
            yield from options if term is terrain.root else [rng.choice(options)]

    def draw(attempt, run, request):
        while not (draft := attempt.run(run, size)):
            assert run.work < 3 * 10**6
            run.work += 1
        return tuned.finish(run, size, draft)

    rng = Random(name)
    attempts = list(Capricious(terrain, size).options(terrain.root, size))
    for attempt in rng.sample(attempts, min(len(attempts), 3)):
        check(spec, size, partial(draw, attempt))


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


def test_a_small_bias_is_caught():
    spec, size = CLASSES["motzkin"]
    biased = load("@weight U = 1.3\nM = Z | U: Z*M | Z*M*M")
    shapes = [
        repr(s.value).replace("'U'", "1") for s in biased.samples(2000, size, seed=1)
    ]
    assert p_value(shapes, dict.fromkeys(map(repr, law_of(spec, size)[1]), 1)) < LEVEL
