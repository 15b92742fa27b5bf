"""Whole modules of large rational classes, and of small ones compiled as if large."""

import pytest
from classes import law_of
from large import as_large, load_large
from laws import assert_law

import specc

PERIODS = 'S = Seq("a"*"a" + "b"*"b") + Seq("c"^3 + "d"^3 + "e"^3)'


@pytest.mark.parametrize(
    "spec, radius, pole",
    [
        ('S = Seq("a" + "b" + "a"*"b")', 2**0.5 - 1, 1),
        ('S = Seq("a") * Seq("b") * Seq("c")', 1, 3),
        (PERIODS, 3 ** (-1 / 3), 1),
        ('S = Seq("a" + "b"*"b") + "c"^9 * Seq("a" + "b" + "c")', 1 / 3, 1),
        ('S = Seq("a" + "b") * "c" * Seq("d")', 1 / 2, 1),
    ],
)
def test_singularity_and_counts(spec, radius, pole):
    with as_large():
        analysis, counts = specc.analyze(spec), specc.count(spec, 6)
    assert analysis["singularity"] == pytest.approx(radius, rel=1e-10)
    assert (analysis["kind"], analysis["exponent"]) == ("flat", pole)
    assert counts == law_of(spec, 6)[0].counts(6)


def test_window_and_missing_sizes():
    module = load_large(PERIODS)
    sizes = {s.size for s in module.samples(100, 200, 0.02, seed=1)}
    assert sizes == {196, 198, 200, 201, 202, 204}
    with pytest.raises(ValueError, match="nearest sizes are 1000 and 1002"):
        module.sample(1001)
    with pytest.raises(ValueError, match="diverges"):
        module.boltzmann(module.SINGULARITY)


def test_slack():
    spec = '@size 8\n@frequency a = 1/2\nA = 1 + "a"*A + "b"*"c"*A + "d"*"d"*A'
    module, (brute, law) = load_large(spec), law_of(spec, 8)
    exact = {word: 1 for word in law if repr(word).count("'a'") == 4}
    drawn = module.samples(20 * len(exact), slack=0, seed=1)
    assert_law([brute.normal(s.value) for s in drawn], exact)
    with pytest.raises(ValueError, match="nearest sizes are 8 and 12"):
        module.sample(10, slack=0)


def test_a_thousand_states():
    """The binary numerals of the multiples of n, leading zeros allowed."""
    n = 1009
    spec = "\n".join(
        f'R{r} = "0" * R{2 * r % n} | "1" * R{(2 * r + 1) % n}' + " | Epsilon" * (not r)
        for r in range(n)
    )
    module = specc.load(spec)
    assert pytest.approx(0.5, rel=1e-10) == module.SINGULARITY
    numbers = [int(s.text, 2) for s in module.samples(600, 15, seed=1)]
    assert_law(numbers, dict.fromkeys(range(0, 2**15, n), 1))
    long = module.sample(20_000, seed=1).text
    assert (len(long), int(long, 2) % n) == (20_000, 0)
    assert specc.count(spec, 20)[20] == 2**20 // n + 1
