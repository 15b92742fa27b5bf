"""Regex, against Python's own matcher."""

import pickle
import re
import string
from functools import reduce
from itertools import product

import pytest
from brute import Brute
from hypothesis import given, settings
from hypothesis import strategies as st
from laws import assert_law, assert_mean, assert_uniform

import specc
from specc.errors import Source, Span
from specc.ir.regex import PRINTABLE, automaton_of
from specc.syntax.tree import Literal


def spec_of(pattern):
    return f'S = Regex("{pattern}")'


def automaton(pattern):
    return automaton_of(Literal(Span(Source(f'"{pattern}"'), 0, len(pattern)), pattern))


def accepts(states, word, state=0):
    for letter in word:
        state = next(
            (q for letters, q in states[state].moves if letter in letters), None
        )
        if state is None:
            return False
    return states[state].accepting


def words(letters, size):
    return ["".join(word) for word in product(letters, repeat=size)]


def matches(pattern, letters, size):
    return [word for word in words(letters, size) if re.fullmatch(pattern, word)]


def distinct_states(states):
    """The number of classes of Moore's refinement."""
    colours = [state.accepting for state in states]
    for _ in states:
        looks = [
            (
                colour,
                frozenset((c, colours[q]) for text, q in state.moves for c in text),
            )
            for colour, state in zip(colours, states)
        ]
        colours = list(map(looks.index, looks))
    return len(set(colours))


ITEMS = ["a", "b", "A", "", ".", "[ab]", "[^a]", r"\w", r"\W", r"\x61", "[a-c-]", "-"]
REPEATS = ["*", "+", "?", "*?", "{2}", "{0}", "{,2}", "{2,}", "{1,3}?"]
patterns = st.recursive(
    st.sampled_from(ITEMS),
    lambda inner: st.one_of(
        st.tuples(inner, inner).map("".join),
        st.tuples(inner, inner).map("|".join),
        st.builds("({}){}".format, inner, st.sampled_from(REPEATS)),
        st.builds("(?{}:{})".format, st.sampled_from(["", "i", "-i", "a"]), inner),
    ),
    max_leaves=6,
)


@settings(max_examples=80)
@given(patterns)
def test_the_automaton_is_minimal_and_accepts_what_re_matches(pattern):
    states = automaton(pattern)
    for word in (word for size in range(5) for word in words("abA-", size)):
        assert accepts(states, word) == bool(re.fullmatch(pattern, word)), word
    assert distinct_states(states) == len(states)


@pytest.mark.parametrize(
    "pattern",
    [
        "(a|b|ab)*",
        "(a*)*b?(a|ab)*",
        "^a+$|^(b|ab){2,4}$",
        "(?x) a b * # c",
        r"\Aa|b\Z",
        "",
    ],
)
def test_each_string_counts_once(pattern):
    expected = [matches(pattern, "ab", size) for size in range(8)]
    assert specc.count(spec_of(pattern), 7) == list(map(len, expected))
    assert sorted(Brute(spec_of(pattern)).objects(5)) == expected[5]


@pytest.mark.parametrize(
    "pattern, letters",
    [
        (".", PRINTABLE),
        ("(?s).", PRINTABLE + "\n"),
        (r"\d", string.digits),
        (r"\w", string.ascii_letters + string.digits + "_"),
        (r"\s", string.whitespace),
        (r"[\s\S]", string.printable),
        (r"\S", PRINTABLE[1:]),
        (r"[^\W\d_]", string.ascii_letters),
        (r"[^\n]", PRINTABLE),
        ("(?i)[^b-z -`{-~]", ""),
        ("(?i)[éa]", "éÉaA"),
        ("(?ai)é", "é"),
        (r"\"|\\|\N{BULLET}|\u00e9|[\b]|\0", '"\\•é\b\0'),
        ("[α-γ]", "αβγ"),
    ],
)
def test_alphabets(pattern, letters):
    if letters:
        ((found, _),) = automaton(pattern)[0].moves
        assert set(found) == set(letters)
    else:
        with pytest.raises(specc.SpecError, match="matches no string"):
            automaton(pattern)


@pytest.mark.parametrize(
    "pattern, name, marked",
    [
        (r"(a)\1", "back-reference", r"\1"),
        ("(?P<x>a)(?P=x)", "back-reference", "(?P="),
        ("a(?=b)b", "lookahead", "(?="),
        ("a(?<!b)", "lookbehind", "(?<!"),
        ("(a)?(?(1)b|c)", "conditional", "(?("),
        ("(?>a*)a", "atomic group", "(?>"),
        ("a*+a", "possessive", "*+"),
        (r"a\bb", "word boundary", r"\b"),
        ("[^a]^b", "anchor", "^"),
        ("(a$)*", "anchor", "$"),
        ("ab(c", "missing )", "("),
        ("a**", "multiple repeat", "*"),
    ],
)
def test_refusals_name_and_mark_the_feature(pattern, name, marked):
    with pytest.raises(specc.SpecError) as caught:
        specc.count(spec_of(pattern), 1)
    assert name in caught.value.cause
    assert caught.value.span.text == marked


@pytest.mark.parametrize("method", ["auto", "rejection", "recursive"])
def test_strings_are_uniform(method):
    pattern = "(a|ab|b*c)*a?"
    module = specc.load(spec_of(pattern), method=method)
    draws = [sample.value for sample in module.samples(800, 4, seed=1)]
    assert_uniform(draws, matches(pattern, "abc", 4))


@pytest.mark.parametrize(
    "spec",
    [
        'S = Set(Regex("a+b?|b"))',
        'S = Point(Regex("(a|bb)*"))',
        'S = Regex("a*b?") + "(" * S * S',
        'S = Hadamard(Regex("(a|bb)*"), Regex("a*b*"))',
        'S = Subst(Regex("ab?"), Cycle(Z))',
    ],
)
def test_strings_under_other_constructors(spec):
    brute = Brute(spec)
    samples = list(specc.load(spec).samples(400, 4, seed=2))
    draws = [brute.normal(sample.value) for sample in samples]
    assert_uniform(draws, brute.objects(4))
    assert len(set(samples)) == len(set(draws))


def test_weights_reach_the_letters_even_in_a_powerset():
    spec = '@weight a = 3\nS = PowerSet(Regex("[ab]+"))'
    brute = Brute(spec)
    law = {value: 3 ** "".join(value).count("a") for value in brute.objects(4)}
    samples = specc.load(spec).samples(1000, 4, seed=3)
    assert_law([brute.normal(sample.value) for sample in samples], law)


def test_frequencies_reach_the_letters():
    module = specc.load('@frequency "a" = 0.3\n@size 200\n' + spec_of("(a|b|cd)*"))
    assert_mean([s.value.count("a") for s in module.samples(50, seed=4)], 60)
    assert module.sample(slack=0, seed=4).value.count("a") == 60


def test_a_long_string_is_a_whole_sample():
    module = specc.load('S = a: Regex("(a|bc)*")')
    sample = module.sample(30_000, seed=5)
    _, text = sample.value
    assert len(text) == sample.size == 30_000 and re.fullmatch("(a|bc)*", text)
    assert sample.text == text and sample.word == list(text)
    pairs = text.count("b")
    assert sample.counts == {"a": 1, '"a"': text.count("a"), "b": pairs, "c": pairs}
    assert sample.fold(a=len) == 30_000
    assert pickle.loads(pickle.dumps(sample)) == sample != module.sample(30_000, seed=6)


def test_trees_of_strings_at_a_large_size():
    sample = specc.load('T = Regex("(a|bc)+") + "(" * T * T').sample(5000, seed=6)
    assert len(sample.text) == 5000
    assert (
        reduce(lambda text, part: text.replace(part, ""), ["bc", "a", "("], sample.text)
        == ""
    )
