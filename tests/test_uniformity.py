"""Every sampling path against brute force, at sizes small enough to list."""

from math import factorial
from random import Random

import pytest
from classes import CLASSES, TABLES_ONLY, law_of, load
from laws import LEVEL, assert_law, p_value

import specc
from specc.runtime.run import Request, Run

DRAWS = 25  # for each object


def check(spec, size, draw):
    brute, law = law_of(spec, size)
    run = Run(Random(spec))
    values = [
        draw(run, Request(size, size, size)) for _ in range(DRAWS * len(law) + 100)
    ]
    assert {found for found, _ in values} == {size}
    assert_law([brute.normal(value) for _, value in values], law)


@pytest.mark.parametrize("name", CLASSES)
def test_counts(name):
    spec, size = CLASSES[name]
    assert specc.count(spec, size) == law_of(spec, size)[0].counts(size)


@pytest.mark.parametrize("name", CLASSES)
def test_auto(name):
    spec, size = CLASSES[name]
    check(spec, size, load(spec).SAMPLER.method.draw)


@pytest.mark.parametrize("name", [n for n in CLASSES if n not in TABLES_ONLY])
def test_rejection(name):
    spec, size = CLASSES[name]
    check(spec, size, load(spec, method="rejection").SAMPLER.method.draw)


ON_COUNTS = [n for n in CLASSES if n not in (*TABLES_ONLY, "triples")]


@pytest.mark.parametrize("name", ON_COUNTS)
def test_search_on_counts(name):
    spec, size = CLASSES[name]
    check(spec, size, load(spec).SAMPLER.method.searched)


@pytest.mark.parametrize("turn", range(4))
@pytest.mark.parametrize("name", [n for n in ON_COUNTS if "Power" not in CLASSES[n][0]])
def test_attempts_that_only_large_sizes_choose(name, turn):
    spec, size = CLASSES[name]
    module, rng = load(spec), Random(turn)

    class Capricious(module.Planner):
        def options(self, term, lo):
            options = list(super().options(term, lo))
            options = options[1:] or options  # The first is plain rejection.
            yield (
                options[turn % len(options)] if self.depth == 1 else rng.choice(options)
            )

    tuned = module.SAMPLER.method
    terrain = module.Terrain(tuned.oracle.at(tuned.oracle.tune(size)), long=0)
    attempt = Capricious(terrain, size).best(terrain.root, size)

    def draw(run, request):
        for _ in range(10**5):
            if draft := attempt.run(run, size):
                return tuned.finish(run, size, draft)

    check(spec, size, draw)


@pytest.mark.parametrize("name", CLASSES)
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
    drawn = [module.boltzmann(x, rng=rng) for _ in range(3000)]
    assert_law([brute.normal(s.value) for s in drawn if s.size <= size], law)


def test_a_small_bias_is_caught():
    spec, size = CLASSES["motzkin"]
    biased = load("@weight U = 1.3\nM = Z | U: Z*M | Z*M*M")
    shapes = [
        repr(s.value).replace("'U'", "1") for s in biased.samples(2000, size, seed=1)
    ]
    assert p_value(shapes, dict.fromkeys(map(repr, law_of(spec, size)[1]), 1)) < LEVEL
