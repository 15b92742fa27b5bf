"""Rewritten rules have the language of those that were written, on all short texts."""

from itertools import pairwise
from math import inf

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from specc.errors import Source, Span
from specc.ir.build import build
from specc.syntax.grammars import ebnf
from specc.syntax.grammars.lowering import document_of
from specc.syntax.grammars.neighbours import Neighbours, Separator
from specc.syntax.grammars.rewriting import productive, well_founded

SPAN = Span(Source(""), 0, 0)
LONGEST = 4
NAMES, KINDS = "PQR", "abc"
BOUNDS = [(0, 1), (0, inf), (1, inf), (2, 3), (0, 2), (2, inf)]

leaves = st.sampled_from(NAMES + KINDS + "_").map(
    lambda c: (
        ebnf.Sequence(SPAN, ())
        if c == "_"
        else (ebnf.Ref if c in NAMES else ebnf.Token)(SPAN, (), c)
    )
)


def compounds(parts):
    lists = st.lists(parts, min_size=2, max_size=3).map(tuple)
    return st.one_of(
        lists.map(lambda items: ebnf.Sequence(SPAN, items)),
        lists.map(lambda items: ebnf.Choice(SPAN, items)),
        st.builds(
            lambda p, b: ebnf.Repeat(SPAN, (p,), *b), parts, st.sampled_from(BOUNDS)
        ),
    )


bodies = compounds(st.recursive(leaves, compounds, max_leaves=3))
grammars = st.fixed_dictionaries(dict.fromkeys(NAMES, bodies)).map(
    lambda rules: {name: rules[name] for name in NAMES}
)
quickly = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def joined(lefts, rights):
    return {a + b for a in lefts for b in rights if len(a + b) <= LONGEST}


def texts(expr, known):
    if isinstance(expr, ebnf.Token):
        return {expr.kind}
    if isinstance(expr, ebnf.Ref):
        return known[expr.name]
    parts = [texts(part, known) for part in expr.parts]
    if isinstance(expr, ebnf.Choice):
        return set().union(*parts)
    found, run = set(), {""}
    if isinstance(expr, ebnf.Repeat):
        for turns in range(min(expr.hi, LONGEST) + 1):
            found |= run if turns >= expr.lo else set()
            run = joined(run, parts[0])
        return found
    for part in parts:
        run = joined(run, part)
    return run


def language(rules):
    known = {name: set() for name in rules}
    while known != (more := {n: texts(body, known) for n, body in rules.items()}):
        known = more
    return known[NAMES[0]]


@quickly
@given(grammars)
def test_loops_and_cycles_keep_the_language_and_become_well_founded(rules):
    assume(language(rules))
    assert language(well_founded(productive(rules))) == language(rules)

    def letters(expr):
        is_token = isinstance(expr, ebnf.Token)
        return ebnf.Word(SPAN, (), expr.kind) if is_token else expr

    spelled = {name: ebnf.mapped(body, letters) for name, body in rules.items()}
    system = build(document_of(ebnf.Grammar(SPAN.source, spelled, {})), {})
    sizes = system.sizes[system.root]
    assert {n for n in range(LONGEST + 1) if n in sizes} == set(
        map(len, language(rules))
    )


@quickly
@given(
    grammars, st.sets(st.tuples(*[st.sampled_from(KINDS)] * 2), min_size=1, max_size=3)
)
def test_keeping_tokens_apart_removes_just_the_texts_in_which_they_meet(rules, pairs):
    assume(language(rules))
    neighbours = Neighbours(well_founded(productive(rules)))
    barred = dict.fromkeys(KINDS, 0)
    for left, right in pairs:
        barred[left] |= neighbours.bits.get(right, 0)
    apart = productive(Separator(neighbours, barred).run())
    assert language(apart) == {
        t for t in language(rules) if pairs.isdisjoint(pairwise(t))
    }
