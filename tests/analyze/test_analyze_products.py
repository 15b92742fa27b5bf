"""The predicted number of draws for a Hadamard product, against the measured one."""

from random import Random

import pytest
from laws import assert_mean

import specc
from specc.model.run import Run

CATALAN = "B = 1 + Z*B*B"
CASES = [
    (f"S = Hadamard(B, B); {CATALAN}", 20, 0.3),
    ("S = Hadamard(Seq(Z), Seq(Z*Z), Seq(Z + Z))", 20, 0.3),
    ("@labelled\nS = Hadamard(Set(Z), Seq(Z))", 30, 0.5),
]


class Counting:
    """A part that reaches any size by draws in the window, and notes each draw."""

    def __init__(self, part, window, notes):
        self.part, self.window, self.notes = part, window, notes

    def size_drawn(self, run, request):
        self.notes.append(self)
        return self.part.size_drawn(run, self.window)

    def draw(self, run, request):
        while not request.lo <= (size := self.size_drawn(run, request)) <= request.hi:
            pass
        return size, None


def method_and_request(spec, **options):
    sampler = specc.load(spec, **options).SAMPLER
    return sampler.method, sampler.request(options["size"], options["tolerance"], None)


@pytest.mark.parametrize("spec, size, tolerance", CASES)
def test_birthday_draws(spec, size, tolerance):
    options = {"size": size, "tolerance": tolerance, "method": "birthday"}
    draws = specc.analyze(spec, **options).draws
    method, request = method_and_request(spec, **options)
    runs = [Run(Random(seed)) for seed in range(800)]
    for run in runs:
        method.draw(run, request)
    assert_mean([run.work for run in runs], draws["birthday"])
    assert method.plan(request)[0] == pytest.approx(draws["probabilities"], abs=1e-3)


@pytest.mark.parametrize("spec, size, tolerance", CASES)
def test_naive_draws(spec, size, tolerance):
    options = {"size": size, "tolerance": tolerance, "method": "naive"}
    method, request = method_and_request(spec, **options)
    notes, measured = [], []
    method.parts = [Counting(part, request, notes) for part in method.parts]
    for seed in range(800):
        notes.clear()
        method.draw(Run(Random(seed)), request)
        measured.append(len(notes))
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
