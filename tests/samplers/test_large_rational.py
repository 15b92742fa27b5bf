"""The samplers of large rational classes, forced on small ones and checked at scale."""

from fractions import Fraction
from math import comb, factorial
from random import Random

import pytest
from classes import CLASSES, law_of
from large import as_large, load_large
from laws import assert_law, assert_mean

import specc

AUTOMATA = {
    **{name: CLASSES[name] for name in ("words", "list", "automaton", "reducible")},
    "bounded": CLASSES["bounded"],
    "periodic": ('A = 1 + "a"*B + "b"*B; B = "c"*C; C = "a"*A + "b"*"b"*"b"*"b"*A', 12),
    "two periods": ('S = Seq("a"*"a" + "b"*"b") + Seq("c"^3 + "d"^3 + "e"^3)', 8),
    "both periods": ('S = Seq("a"*"a" + "b"*"b") + Seq("c"^3 + "d"^3 + "e"^3)', 6),
    "triple pole": ('S = Seq("a") * Seq("b") * Seq("c")', 9),
    "late riser": ('S = Seq("a" + "b"*"b") + "c"^9 * Seq("a" + "b" + "c")', 8),
    "early bird": ('S = Seq("a" + "b"*"b") + Seq("c" + "d" + "e", card <= 3)', 8),
    "weak end": ('S = Seq("a" + "b") * "c" * Seq("d")', 6),
    "empty moves": (
        'A = m*B + "a"*A + 1; B = C + "b"*A; C = "c"*A + 1; m = Epsilon',
        3,
    ),
    "left and right": ('A = B*"a" + "x"*A; B = 1 + A*"b" + "y"*B', 6),
    "long atoms": ('S = Seq(Atom("a", 3) + Atom("b", 5) + Atom("c", 7))', 25),
    "nested": ('S = Seq("(" * Seq("a" + "b") * ")")', 7),
    "weighted": ('@weight a = 3\n@weight T = 0.5\nA = 1 | "a"*A | T: "b"*"c"*A', 8),
    "regex": ('R = Regex("(ab|a|ba)*c?")', 6),
    "labelled": ('@labelled\nS = Seq(Z + "a"*Z)', 3),
}
FIBONACCI = 'S = Seq("a" + "b"*"b")'


@pytest.mark.parametrize("name", AUTOMATA)
def test_short_paths(name):
    spec, size = AUTOMATA[name]
    module, (brute, law) = load_large(spec), law_of(spec, size)
    assert isinstance(module.SAMPLER.method, module.Rational)
    drawn = module.samples(25 * len(law) + 100, size, seed=name)
    assert_law([brute.normal(s.value) for s in drawn], law)


@pytest.mark.parametrize("name", AUTOMATA)
def test_counts(name):
    spec, size = AUTOMATA[name]
    with as_large():
        assert specc.count(spec, size) == law_of(spec, size)[0].counts(size)


@pytest.mark.parametrize("guided", [False, True])
@pytest.mark.parametrize("name", AUTOMATA)
def test_landing_as_long_paths_do(name, guided):
    spec, size = AUTOMATA[name]
    module, (brute, law) = load_large(spec), law_of(spec, size)
    rational, run = module.SAMPLER.method, module.Run(Random(name))
    depth = 7 if name == "long atoms" else size // 2
    landing = module.Landing(rational.chain_for(size, careful=guided), depth, guided)
    values = []
    while len(values) < 20 * len(law) + 100:
        assert run.work < 10**7
        if path := landing.attempt(run, size):
            values.append(rational.finish(run, size, path)[1])
    assert_law(map(brute.normal, values), law)


@pytest.mark.parametrize("name", AUTOMATA)
def test_boltzmann_law(name):
    spec, size = AUTOMATA[name]
    module, rng, law = load_large(spec), Random(name), {}
    x = 0.7 * min(module.SINGULARITY, 2)
    for n in range(size + 1):
        brute, weights = law_of(spec, n)
        scale = x**n / (factorial(n) if brute.labelled else 1)
        law.update({value: weight * scale for value, weight in weights.items()})
    drawn = [module.boltzmann(x, rng=rng) for _ in range(1500)]
    assert_law([brute.normal(s.value) for s in drawn if s.size <= size], law)


@pytest.mark.parametrize("name", [name for name in AUTOMATA if name != "bounded"])
def test_work_is_linear(name):
    spec, _ = AUTOMATA[name]
    module = load_large(spec)
    run, size = module.Run(Random(name)), 6000 + 2 * (name == "two periods")
    for _ in range(4):
        assert sum(m.size for m in module.SAMPLER.method.path(run, size)) == size
    assert run.work < 4 * 20 * size


@pytest.mark.parametrize(
    ("name", "radius", "pole"),
    [
        ("words", 2**0.5 - 1, 1),
        ("triple pole", 1, 3),
        ("both periods", 3 ** (-1 / 3), 1),
        ("late riser", 1 / 3, 1),
        ("weak end", 1 / 2, 1),
    ],
)
def test_singularity(name, radius, pole):
    with as_large():
        analysis = specc.analyze(AUTOMATA[name][0])
    assert analysis["singularity"] == pytest.approx(radius, rel=1e-10)
    assert (analysis["kind"], analysis["exponent"]) == ("flat", pole)


def test_mean_of_long_words():
    size = 1000
    ways = {k: comb(size - k, k) for k in range(size // 2 + 1)}  # with k times "bb"
    mean = Fraction(sum(2 * k * n for k, n in ways.items()), sum(ways.values()))
    drawn = load_large(FIBONACCI).samples(100, size, seed=1)
    assert_mean([s.counts["b"] for s in drawn], float(mean))


def test_long_word_changes_component_anywhere():
    drawn = load_large('S = Seq("a") * Seq("b")').samples(400, 599, seed=1)
    assert_law([len(s.value[0]) // 60 for s in drawn], dict.fromkeys(range(10), 1))


def test_long_word_takes_each_branch_in_proportion():
    drawn = load_large('S = Seq("a" + "b") + "c" * Seq("a" + "b")').samples(
        600, 300, seed=1
    )
    assert_law([s.value[0] for s in drawn], {0: 2, 1: 1})


def test_window_and_missing_sizes():
    module = load_large(AUTOMATA["two periods"][0])
    sizes = {s.size for s in module.samples(100, 200, 0.02, seed=1)}
    assert sizes == {196, 198, 200, 201, 202, 204}
    with pytest.raises(ValueError, match="nearest sizes are 1000 and 1002"):
        module.sample(1001)
    with pytest.raises(ValueError, match="diverges"):
        module.boltzmann(module.SINGULARITY)


@pytest.mark.parametrize("weight", [1e-40, 1e40])
def test_weights_beyond_the_range_of_floats(weight):
    module = load_large(f'@weight a = {weight}\nS = "a"^9 * Seq("a" + "b"*"b") * "b"')
    assert module.sample(500, seed=1).counts["a"] == (9 if weight < 1 else 499)


def test_slack():
    spec = '@size 8\n@frequency a = 1/2\nA = 1 + "a"*A + "b"*"c"*A + "d"*"d"*A'
    module, (brute, law) = load_large(spec), law_of(spec, 8)
    exact = {word: 1 for word in law if repr(word).count("'a'") == 4}
    drawn = module.samples(20 * len(exact), slack=0, seed=1)
    assert_law([brute.normal(s.value) for s in drawn], exact)
    with pytest.raises(ValueError, match="nearest sizes are 8 and 12"):
        module.sample(10, slack=0)


def divisible_by(n):
    """The binary numerals of the multiples of n, leading zeros allowed."""
    return "\n".join(
        f'R{r} = "0" * R{2 * r % n} | "1" * R{(2 * r + 1) % n}' + " | Epsilon" * (not r)
        for r in range(n)
    )


def test_a_thousand_states():
    spec = divisible_by(1009)
    module = specc.load(spec)
    assert len(module.RULES) < len(spec)
    assert pytest.approx(0.5, rel=1e-10) == module.SINGULARITY
    numbers = [int(s.text, 2) for s in module.samples(600, 15, seed=1)]
    assert_law(numbers, dict.fromkeys(range(0, 2**15, 1009), 1))
    long = module.sample(20_000, seed=1).text
    assert (len(long), int(long, 2) % 1009) == (20_000, 0)
    assert specc.count(spec, 20)[20] == 2**20 // 1009 + 1
