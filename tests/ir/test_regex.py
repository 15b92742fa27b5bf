"""Regex, against Python's own matcher."""

import pickle
import re
import string
from functools import reduce
from itertools import product
from random import Random

import pytest
from brute import Brute
from hypothesis import given, settings
from hypothesis import strategies as st
from laws import assert_law, assert_mean, assert_uniform

import specc
from specc.api import system_of
from specc.errors import Source, Span
from specc.ir.regex.language import automaton_of, language_of
from specc.ir.regex.nondeterministic import WithRuns
from specc.ir.regex.terms import Deterministic
from specc.runtime.words.filters import paths_of
from specc.runtime.words.letters import alphabet_of, random_letters
from specc.syntax.ranges import holds
from specc.syntax.tree import Literal

PRINTABLE = "".join(map(chr, range(0x20, 0x7F)))


def spec_of(pattern):
    return f'S = Regex("{pattern}")'


def literal(pattern):
    return Literal(Span(Source(f'"{pattern}"'), 0, len(pattern) + 2), pattern)


def automaton(pattern):
    return automaton_of(literal(pattern))


def accepts(states, word, state=0):
    for letter in word:
        state = next(
            (q for letters, q in states[state].moves if holds(letters, letter)), None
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
                {(c, colours[q]) for own, q in state.moves for c in alphabet_of(own)},
            )
            for colour, state in zip(colours, states)
        ]
        colours = list(map(looks.index, looks))
    return len(set(colours))


def check_against_re(pattern, letters, longest=4):
    """The automaton accepts what `re` does, and the term has one path for each string."""
    every = [word for size in range(longest + 1) for word in words(letters, size)]
    expected = [bool(re.fullmatch(pattern, word)) for word in every]
    try:
        states = automaton(pattern)
    except specc.SpecError as error:
        assert "matches no string" in error.cause and not any(expected)
        return
    assert [accepts(states, word) for word in every] == expected
    assert distinct_states(states) == len(states)
    paths = WithRuns(language_of(literal(pattern)).term).transitions()
    assert [paths_of(word, paths) for word in every] == expected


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
BEHIND = [
    "(?<=a)",
    "(?<!a.)",
    r"(?<=\b.)",
    "(?<!(?=ab).)",
    r"\b",
    r"\B",
    "^",
    "$",
    "(?m:^)",
]
looking = st.recursive(
    st.sampled_from(["a", "b", "-", ".", ".*", "[ab]", *BEHIND]),
    lambda inner: st.one_of(
        st.tuples(inner, inner).map("".join),
        st.builds("({}|{})".format, inner, inner),
        st.builds("({}){}".format, inner, st.sampled_from(REPEATS)),
        st.builds("(?{}{})".format, st.sampled_from("=!"), inner),
    ),
    max_leaves=5,
)


@settings(max_examples=80)
@given(patterns)
def test_the_automaton_is_minimal_and_accepts_what_re_matches(pattern):
    check_against_re(pattern, "abA-")


@settings(max_examples=150)
@given(st.lists(looking, min_size=1, max_size=4).map("".join))
def test_random_lookaround_is_as_in_re(pattern):
    check_against_re(f"(?s){pattern}.?", "ab-\n")


@pytest.mark.parametrize(
    "pattern",
    [
        "(?=.*a)(?=.*b)[ab-]{3}",
        "(?!.*(ab|--))(?=(..)*$).+",
        "((?!ab).)*",
        "(.(?<!a-))*(?<=b)",
        r"(\b\w+\b-?)*",
        r"\B.*",
        r"(.(?<=\ba)|b|-)*",
        r"(?=.*(?<!a)b(?!(?<=b)-)).*",
        r"(?ms)(^a$|\n|b)*",
        r"(?s)a*$.?",
        "(a$|^b|-)*",
        "(a{0,2}b?){1,2}-{2,3}",
        "(?i)(?=A).{1,2}a.{0,2}",
    ],
)
def test_lookaround_and_anchors(pattern):
    check_against_re(
        pattern, "ab-\n" if "(?s" in pattern or "(?ms" in pattern else "ab-", 6
    )


def test_lookaround_judges_letters_beyond_ascii():
    assert specc.count(spec_of(r"(?=.[^a])[aé]\b[aé•]"), 2) == [0, 0, 2]


def test_passwords_are_counted_by_inclusion_and_exclusion():
    spec = spec_of("^(?=.*[a-z])(?=.*[A-Z])(?=.*[0-9]).{8,72}$")
    missing = list(product([0, 26], [0, 26], [0, 10]))
    expected = [
        sum((-1) ** (3 - m.count(0)) * (95 - sum(m)) ** n for m in missing)
        * (8 <= n <= 72)
        for n in range(75)
    ]
    assert specc.count(spec, 74) == expected


@pytest.mark.parametrize(
    "pattern, size, expected",
    [
        ("[a-zA-Z0-9]{1,4096}", 2000, 62**2000),
        ("(a|b)*a(a|b){30}", 40, 2**39),
        (r"[\u4e00-\u9fa5]{2,4}", 4, 20902**4),
        (r"[\0-\U0010ffff]+", 2, (0x110000 - 2048) ** 2),
        (r"[a-c.]{1,64}@[a-c.]{1,255}\.[a-c]{2,24}", 7, 2 * 4**3 * 9 + 4**2 * 27),
        (r"(\d{1,20}-?){1,50}", 3, 1000 + 2 * 100),
    ],
    ids=range(6),
)
def test_long_repeats_and_wide_classes_are_counted(pattern, size, expected):
    assert specc.count(spec_of(pattern), size)[size] == expected


def test_an_unambiguous_part_keeps_its_bounds():
    term = language_of(literal(r"(a+b?)+@\w{1,4000}")).term
    assert isinstance(term.children[0], Deterministic) and term.children[-1].hi == 4000


def test_a_weight_reaches_a_letter_inside_a_range():
    spec = '@weight A = 3\n@weight "δ" = 2\nS = Regex("[α-ε]") + A; A = "β"'
    law = {(0, c): 1 for c in "αγε"} | {(0, "β"): 3, (0, "δ"): 2, (1, "β"): 3}
    assert_law([s.value for s in specc.load(spec).samples(600, 1, seed=1)], law)


@pytest.mark.parametrize("count", [5, 3000])
@pytest.mark.parametrize("ranges", [((48, 57), (945, 969)), ((0, 128),), ((0, 256),)])
def test_random_letters_are_uniform(ranges, count):
    rng = Random(1)
    drawn = "".join(random_letters(rng, ranges, count) for _ in range(6000 // count))
    assert len(drawn) == 6000
    assert_uniform(drawn, [chr(p) for lo, hi in ranges for p in range(lo, hi + 1)])


def test_the_warnings_of_re_are_passed_on():
    with pytest.warns(specc.SpecWarning, match="possible nested set") as caught:
        specc.count(spec_of("[[:alpha:]]"), 1)
    assert "[A-Za-z]" in caught[0].message.remedy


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
        assert set(alphabet_of(found)) == set(letters)
    else:
        with pytest.raises(specc.SpecError, match="matches no string"):
            automaton(pattern)


@pytest.mark.parametrize(
    "pattern, name, marked",
    [
        (r"(a)\1", "back-reference", r"\1"),
        ("(?P<x>a)(?P=x)", "back-reference", "(?P="),
        ("a(?<!b+)", "fixed-width", "("),
        ("(a)?(?(1)b|c)", "conditional", "(?("),
        ("(?>a*)a", "atomic group", "(?>"),
        ("a*+a", "possessive", "*+"),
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
@pytest.mark.slow
def test_strings_under_other_constructors(spec):
    brute = Brute(spec)
    samples = list(specc.load(spec).samples(400, 4, seed=2))
    draws = [brute.normal(sample.value) for sample in samples]
    assert_uniform(draws, brute.objects(4))
    assert len(set(samples)) == len(set(draws))


@pytest.mark.slow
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


@pytest.fixture
def without_automata(monkeypatch):
    """Only the automaton of a loosened pattern is in reach."""
    monkeypatch.setattr("specc.ir.regex.subsets.MOST_STATES", 4)


@pytest.mark.parametrize(
    "pattern, loose, ambiguous",
    [
        ("[ab]{0,4}a[ab]{0,4}", False, True),
        ("(?=.*a)[ab]{1,9}(?<!b)|b{1,4}", True, None),
        ("(?=.*ab)(?!.*bbb)[ab]{0,4}a[ab]{0,4}", True, True),
    ],
)
def test_filtered_strings_are_uniform(without_automata, pattern, loose, ambiguous):
    text = system_of(spec_of(pattern), {}).root
    assert text.loose == loose and ambiguous in (None, bool(text.paths))
    module, every = specc.load(spec_of(pattern)), matches(pattern, "ab", 5)
    assert_uniform([s.value for s in module.samples(900, 5, seed=1)], every)
    unique = module.samples(len(every), 5, seed=1, unique=True)
    assert sorted(s.value for s in unique) == every
    law = {word: 0.4**n for n in range(10) for word in matches(pattern, "ab", n)}
    rng = Random(1)
    drawn = [module.boltzmann(0.4, rng=rng) for _ in range(1500)]
    assert_law([s.value for s in drawn], law)


def test_a_string_with_many_paths_is_kept_as_seldom(without_automata):
    module = specc.load(spec_of("[ab]{0,4}a[ab]{0,4}"))
    drawn = [s.value.count("a") for s in module.samples(1500, 5, seed=1)]
    assert_law(drawn, {1: 5, 2: 10, 3: 10, 4: 5, 5: 1})


def test_filtered_strings_inside_other_rules(without_automata):
    spec = 'S = Seq(Regex("[ab]{0,3}a[ab]{0,3}") * "," + Regex("b"))'
    drawn = [s.value for s in specc.load(spec).samples(900, 4, seed=1)]
    assert_uniform(drawn, set(Brute(spec).objects(4)))


MOZILLA = spec_of("Mozilla.{0,200}Mobile.{0,200}Safari")


def test_a_pattern_whose_automaton_is_out_of_reach():
    module = specc.load(MOZILLA)
    places = [s.value.index("Mobile") - 7 for s in module.samples(300, 118, seed=1)]
    assert_law([place // 10 for place in places], dict.fromkeys(range(10), 1))
    with pytest.raises(ValueError, match="pooled needs"):
        module.sample(range(20, 30), pooled=True)


@pytest.mark.parametrize(
    "spec, refused",
    [
        ("S = {}", "be counted"),
        ("S = Set({})", "stand in a Set"),
        ("S = Hadamard({}, Seq(Z))", "Hadamard"),
        ("@frequency a = 0.5\nS = {}", "frequency"),
    ],
)
def test_what_needs_the_automaton_says_so(without_automata, spec, refused):
    with pytest.raises(specc.SpecError, match=refused):
        specc.count(spec.format('Regex("[ab]{0,4}a[ab]{0,4}")'), 5)
