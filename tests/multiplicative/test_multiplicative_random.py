"""Random multiplicative specifications: refused if ill-founded, else counted and drawn."""

from math import inf

import pytest
from factorings import Factorings
from hypothesis import given, settings
from hypothesis import strategies as st
from laws import assert_law

import specc

TOP = 24
RULES = ["A", "B"]
LEAVES = {  # and whether each has an object of size 1
    **dict.fromkeys(["{2, 3}", "Atom(2)", "Primes", "(Primes \\ {2})"], False),
    **dict.fromkeys(["(Integers \\ {1})", "(Integers \\ {1, 2, 6})"], False),
    **dict.fromkeys(["Epsilon", '"x"', "Integers", "{1, 4}"], True),
}
COLLECTIONS = ["Seq", "Set", "PowerSet", "Cycle"]
BOUNDS = [(0, inf), (1, inf), (2, inf), (0, 2), (2, 2), (1, 3)]

expressions = st.recursive(
    st.sampled_from([*LEAVES, *RULES * 2]),
    lambda inner: st.tuples(st.sampled_from("+*"), inner, inner)
    | st.tuples(st.sampled_from(COLLECTIONS), inner, st.sampled_from(BOUNDS)),
    max_leaves=4,
)


def text_of(expr):
    match expr:
        case "+" | "*" as sign, left, right:
            return f"({text_of(left)} {sign} {text_of(right)})"
        case kind, item, (lo, hi):
            bound = f"card >= {lo}" if hi == inf else f"{lo} <= card <= {hi}"
            return f"{kind}({text_of(item)}, {bound})"
    return expr


class Foundation:
    """Decides by the definitions whether each class has objects, and finitely many of
    each size. `has(expr, neutral=True)` is whether it has one of size 1."""

    def __init__(self, rules):
        self.rules = rules

    def has(self, expr, neutral=False, open_rules=()):
        match expr:
            case "+" | "*" as sign, *parts:
                found = [self.has(part, neutral, open_rules) for part in parts]
                return any(found) if sign == "+" else all(found)
            case kind, item, (lo, _):
                empty = not lo and kind != "Cycle"
                return empty or self.has(item, neutral, open_rules)
        if expr in LEAVES:
            return not neutral or LEAVES[expr]
        inside = (*open_rules, expr)
        return expr not in open_rules and self.has(self.rules[expr], neutral, inside)

    def parts(self, expr, same_size=False):
        """With `same_size`, only those that can make up the whole of an object's size."""
        match expr:
            case "*", left, right if same_size:
                pairs = (left, right), (right, left)
                return [part for part, other in pairs if self.has(other, neutral=True)]
            case "+" | "*", *parts:
                return parts
            case _, item, (lo, _):
                alone = lo < 2 or self.has(item, neutral=True)
                return [item] if alone or not same_size else []
        return [self.rules[expr]] if expr in self.rules else []

    def below(self, expr, same_size=False):
        found, todo = set(), [expr]
        while todo:
            new = set(self.parts(todo.pop(), same_size)) - found
            found |= new
            todo += new
        return found

    def is_sound(self, expr):
        match expr:
            case kind, item, (_, hi) if kind in COLLECTIONS:
                return not self.has(item, neutral=True) or (kind == "Seq" and hi < inf)
        return self.has(expr) and expr not in self.below(expr, same_size=True)

    def holds(self):
        used = {"A", *self.below("A")}
        return all(self.is_sound(e) for e in used if e in RULES or e[0] in COLLECTIONS)


def spec_of(rules):
    used = [name for name in RULES if name in {"A", *Foundation(rules).below("A")}]
    return "@multiplicative\n" + "".join(f"{n} = {text_of(rules[n])}\n" for n in used)


systems = st.fixed_dictionaries(dict.fromkeys(RULES, expressions))


@settings(max_examples=100)
@given(systems)
def test_counted_or_refused(rules):
    spec = spec_of(rules)
    if Foundation(rules).holds():
        brute = Factorings(spec)
        assert specc.count(spec, 8) == [len(brute.objects(n)) for n in range(9)]
    else:
        with pytest.raises(specc.SpecError, match="no objects|infinitely many|size 1"):
            specc.count(spec, 8)


def check_samplers(spec, draws=10):
    brute, counts = Factorings(spec), specc.count(spec, TOP)
    hi = max(n for n in range(TOP + 1) if sum(counts[: n + 1]) <= 40)
    if not any(counts[: hi + 1]):
        return
    law = brute.law(1, hi)
    module = specc.load(spec, size=hi, tolerance=1)
    rng, request = module.Random(spec), module.Request(hi, 1, hi, None, {})
    entries = module.size_inventory().entries(1, hi, inf)
    for draw in (
        lambda: module.Sample(*module.table_choices(rng, entries)),
        lambda: module.Sample(*module.trial_choices(rng, request, 1e7)),
    ):
        drawn = [draw() for _ in range(draws * len(law) + 10)]
        assert_law([(s.size, brute.normal(s.value)) for s in drawn], law)


@pytest.mark.slow
@settings(max_examples=10)
@given(systems.filter(lambda rules: Foundation(rules).holds()))
def test_drawn_uniformly(rules):
    check_samplers(spec_of(rules))
