"""A module is the same bytes on a machine whose libm rounds another way."""

import subprocess
import sys

import pytest

import specc

# The libraries come first, so that only specc gets the other functions.
ON_ANOTHER_MACHINE = """
import math, sys
import mpmath, numpy, scipy.sparse.linalg, sympy

def one_place_off(function):
    def other(*arguments):
        y = function(*arguments)
        exact = not math.isfinite(y) or y == int(y)
        return y if exact else math.nextafter(y, math.inf if hash(y) % 2 else -math.inf)
    return other

for name in "exp", "expm1", "lgamma", "log", "log1p":
    setattr(math, name, one_place_off(getattr(math, name)))

import specc
sys.stdout.buffer.write(specc.compile(sys.argv[1]).encode())
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec",
    [
        "A = Z + Z * Set(A) * BalancedSeq(a: 1, b: 2, c: 1)",
        "A = Z * Hadamard(B, B) + Z * A * A; B = 1 + Z * B * B",
    ],
)
def test_no_literal_shows_the_last_digit_of_libm(spec):
    command = [sys.executable, "-c", ON_ANOTHER_MACHINE, spec]
    assert subprocess.check_output(command).decode() == specc.compile(spec)
