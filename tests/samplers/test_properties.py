"""Random additive specifications, with every constructor, against brute force."""

import pytest
from brute import Brute
from classes import METHODS
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from laws import assert_law

import specc

BOUNDS = st.sampled_from(
    ["", "", ", card >= 1", ", card >= 2", ", card <= 2", ", card = 2"]
)
LEAVES = [
    "Z",
    '"a"',
    '"b"',
    "Z*A",
    "Z*B",
    "A*Z*B",
    '"a"*A*A',
    "Seq(Z, card >= 1)",
    "BalancedCycle(a: 1, b: 1)",
]


def grown(labelled):
    kinds = st.sampled_from(["Seq", "Set", "Cycle"] + ["PowerSet"] * (not labelled))

    def extend(inner):
        return st.one_of(
            st.builds("({} + {})".format, inner, inner),
            st.builds("({} * {})".format, inner, inner),
            st.builds("{}(Z * {}{})".format, kinds, inner, BOUNDS),
            st.builds("{}({}{})".format, kinds, st.sampled_from(LEAVES), BOUNDS),
            st.builds("{}({}{})".format, kinds, inner, BOUNDS),
            st.builds("Point(Z * {})".format, inner),
            st.builds("Hadamard({}, Seq(Z + Z*Z))".format, inner),
            st.builds("Subst({}, Seq(Z, card <= 2))".format, inner),
        )

    body = st.recursive(st.sampled_from([*LEAVES, "1"]), extend, max_leaves=4)
    head = "@labelled\n" * labelled
    return st.builds((head + "A = Z + {}; B = {} + Z*Z").format, body, body)


SPECS = st.booleans().flatmap(grown)
pytestmark = pytest.mark.filterwarnings("ignore")


def counted(spec):
    """The counts while they are few enough to list, unless the specification is refused."""
    try:
        counts = specc.count(spec, 4 if "labelled" in spec else 7)
    except specc.SpecError:
        assume(False)
    return counts[: next((n for n, c in enumerate(counts) if c > 150), len(counts))]


@given(SPECS)
@settings(max_examples=60)
def test_counts_equal_brute_force(spec):
    counts = counted(spec)
    assert counts == Brute(spec).counts(len(counts) - 1)


@given(SPECS)
@example("A = PowerSet(Seq(Seq(Z, card >= 1), card >= 1))")
@example("A = Z + PowerSet(Z * Seq(Set(Z), card <= 2))")
@example('A = Z + "a"*A*A + Hadamard(1, Seq(Z + Z*Z))')
@example("@labelled\nA = Z + Hadamard(Z, Seq(Z + Z*Z))")
@settings(max_examples=12)
def test_every_method_is_uniform(spec):
    counts = counted(spec)
    size = max(range(len(counts)), key=lambda n: counts[n] % 61)
    brute = Brute(spec)
    law = dict.fromkeys(brute.objects(size), 1)
    for method in METHODS:
        try:
            module = specc.load(spec, size=size, method=method)
        except specc.SpecError as error:
            assert method != "recursive" and "no Boltzmann sampler" in str(error)
            continue
        drawn = list(module.samples(12 * len(law) + 30, size, 0, seed=spec))
        objects = [brute.normal(sample.value) for sample in drawn]
        assert_law(objects, law)
        pairs = set(zip(drawn[:100], objects))  # Samples are equal just if objects are.
        assert len(set(drawn[:100])) == len(pairs) == len(set(objects[:100]))
