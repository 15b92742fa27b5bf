"""The predicted number of draws for a Hadamard product, against the measured one."""

from random import Random
from types import ModuleType

import pytest
from laws import assert_mean

import specc

CATALAN = "B = 1 + Z*B*B"
CASES = [
    (f"S = Hadamard(B, B); {CATALAN}", 20, 0.3),
    ("S = Hadamard(Seq(Z), Seq(Z*Z), Seq(Z + Z))", 20, 0.3),
    ("@labelled\nS = Hadamard(Set(Z), Seq(Z))", 30, 0.5),
]


def counting(spec, **options):
    """A module whose parts note each draw within the window, and those notes."""
    module, notes = ModuleType("counting"), []
    exec(specc.compile(spec, **options), vars(module))

    def noted(part):
        def draw(rng, request):
            notes.append(request)
            return part(rng, request)

        return draw

    for name in [name for name in vars(module) if name.endswith("_part_in_window")]:
        setattr(module, name, noted(getattr(module, name)))
    return module, notes


@pytest.mark.parametrize("spec, size, tolerance", CASES)
def test_birthday_draws(spec, size, tolerance):
    options = {"size": size, "tolerance": tolerance, "method": "birthday"}
    draws, measured = specc.analyze(spec, **options).draws, []
    module, notes = counting(spec, **options)
    for seed in range(300):
        notes.clear()
        module.sample(seed=seed)
        measured.append(
            len(notes) - len(module.PART_SHARES)
        )  # Winners are drawn again.
    assert_mean(measured, draws["birthday"], within=0.2)
    assert draws["probabilities"] == module.PART_SHARES


def test_naive_draws():
    """Each part is drawn within the window until it agrees with the first."""
    spec, size, tolerance = CASES[0]
    options = {"size": size, "tolerance": tolerance, "method": "naive"}
    module, rng, measured = specc.load(spec, **options), Random(1), []
    request = module.Request(size, 14, 26, None, {})
    sizes = [module.b_part_in_window(rng, request)[0] for _ in range(2000)]
    for _ in range(2000):
        first, draws = rng.choice(sizes), 2
        while rng.choice(sizes) != first:
            draws += 1
        measured.append(draws)
    assert_mean(measured, specc.analyze(spec, **options).draws["naive"], within=0.2)


def test_the_birthday_problem_of_boys_and_girls():
    """With 365 days, a boy and a girl share one after about 35 people."""
    spec = "S = Hadamard(Seq(Z), Seq(Z))"
    draws = specc.analyze(spec, size=18200, tolerance=0.01).draws
    assert draws["birthday"] == pytest.approx(35, abs=0.5)
    assert draws["naive"] == 366
    assert draws["probabilities"] == [0.5, 0.5]


def test_only_products_have_draws():
    assert "draws" not in specc.analyze("S = Z * Hadamard(Seq(Z), Seq(Z))")
    assert specc.analyze("S = Hadamard(Seq(Z*Z), Seq(Z))", size=0).draws is None


def test_a_fitted_law_is_reported():
    assert specc.analyze(f"S = Seq(Z * Hadamard(B, B)); {CATALAN}").fitted_laws == 1
    assert "fitted_laws" not in specc.analyze("S = Seq(BalancedCycle(a: 1, b: 1))")
