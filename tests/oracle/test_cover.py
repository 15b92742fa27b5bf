"""`@cover`: its weights against closed forms, and its law against brute force."""

import re
from collections import Counter
from itertools import product
from math import prod

import pytest
from laws import assert_law

import specc
from specc.api import system_of
from specc.oracle.solution import solution_of

DOCUMENTS = r"""
Value = Obj: "{" * Seq(String * ":" * Value) * "}" | Arr: "[" * Seq(Value) * "]"
      | Str: String | Num: Regex("[1-9][0-9]{0,5}")
String = Regex("'[^']*'")
"""
RING = "\n".join(
    f'A{i} = "a" | Seq("b", 1 <= card <= 4) * A{(i + 1) % 40} | A{i} * A{3 * i % 40}'
    for i in range(40)
)


def solved(spec, **options):
    return solution_of(system_of(spec, {"cover": True, **options}))


def test_the_centre_of_binary_trees():
    """Of 101 nodes 51 are leaves, so the flows have no freedom."""
    solution = solved("T = Z | Z*T*T", size=101)
    weights = list(map(solution.weights.of, solution.system.root.children))
    assert weights == pytest.approx([51 / 101, 50 / 101], rel=1e-12)


def test_letters_share_the_size_equally():
    """The product of three flows with a + 2 b + 3 c fixed is largest at 6 : 3 : 2."""
    solution = solved('S = Seq(L); L = "a" | Atom("b", 2) | Atom("c", 3)', size=10**5)
    weights = map(solution.weights.of, solution.system.rules["L"].body.children)
    flows = [weight * size for weight, size in zip(weights, (1, 2, 3))]
    # Each letter also counts as a turn of the loop, which favours the short ones.
    turns = sum(flow / size for flow, size in zip(flows, (1, 2, 3)))
    prices = [1 / flow + 1 / (turns * size) for flow, size in zip(flows, (1, 2, 3))]
    assert prices == pytest.approx([prices[0]] * 3, rel=1e-9)


@pytest.mark.parametrize("spec", [DOCUMENTS, RING, 'S = ("a" | "b") * ("c" | "d")'])
@pytest.mark.parametrize("size", [2, 300, 10**5])
def test_every_series_is_one_at_one(spec, size):
    solution = solved(spec, size=size, tolerance=1)
    assert solution.x == 1.0
    assert max(map(abs, solution.values(1.0).values())) < 1e-9


def test_the_law_is_the_product_of_the_weights():
    spec, size = 'S = Seq("a" | "b" * Seq("c", card <= 2))', 4
    solution = solved(spec, size=10)
    union = solution.system.root.children[0]
    a, b = union.children
    inner, of = b.children[1], solution.weights.of
    each = {"a": of(union) * of(a), "b": of(union) * of(b) * of(inner)}
    each["c"] = of(inner.children[0])
    texts = ["".join(word) for word in product("abc", repeat=size)]
    texts = [text for text in texts if re.fullmatch("(a|bc?c?)*", text)]
    law = {text: prod(map(each.get, text)) for text in texts}
    drawn = specc.load(spec, cover=True, size=10).samples(3000, size, seed=1)
    assert_law([sample.text for sample in drawn], law)


def test_documents_nest():
    module = specc.load(f"@cover\n{DOCUMENTS}", size=100, tolerance=0.1)
    counts = sum((Counter(s.counts) for s in module.samples(50, seed=1)), Counter())
    assert min(counts[key] for key in ("Obj", "Arr", "Str", "Num")) > 100


def test_a_frequency_is_still_met():
    facts = specc.analyze(DOCUMENTS, cover=True, frequency={"Obj": 0.02})
    assert facts["weighted_composition"] == {"Obj": 0.02}


def test_a_weight_multiplies_that_of_the_cover():
    plain, heavy = (solved("T = L: Z | Z*T*T", weight={"L": w}) for w in (1, 3))
    weights = [s.weights.of(s.system.root.children[0]) for s in (plain, heavy)]
    assert weights[1] == pytest.approx(3 * weights[0])


@pytest.mark.slow
def test_analyze_lists_what_almost_never_occurs():
    facts = specc.analyze(DOCUMENTS)
    assert [text[:3] for text in facts["rare_alternatives"]] == ["Obj", "Arr", "Num"]
    assert "@cover" in repr(facts)
    assert "rare_alternatives" not in specc.analyze(DOCUMENTS, cover=True)
    assert "rare_alternatives" not in specc.analyze(f"@cover\n{DOCUMENTS}")


@pytest.mark.parametrize(
    "spec", ["T = Z * Set(T)", "P = Point(Seq(Z))", "@multiplicative\nS = Seq(Atom(2))"]
)
def test_other_constructors_are_refused(spec):
    with pytest.raises(specc.SpecError, match="@cover"):
        specc.compile(spec, cover=True)
