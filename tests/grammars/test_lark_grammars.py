"""Texts drawn from small Lark grammars, with Lark itself as their parser."""

import json
import re
import runpy
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis.strategies import deferred
from lark import Lark
from lark.indenter import Indenter
from laws import assert_uniform

import specc
from specc.strategies import samples

STATEMENTS = r"""
start: statement+
statement: "if" sum "then" statement -> branch
         | NAME "=" sum ";"          -> assignment
         | "{" statement* "}"        -> block
sum: atom (("+" | "-" | "/" | "*") atom)*
atom: NAME | NUMBER | STRING | "-" atom | "*" atom | "--" NAME | "." "." "." NAME "..."
NAME: /[fi]{1,3}/
%import common.NUMBER
%import common.ESCAPED_STRING -> STRING
%import common (WS, C_COMMENT)
%ignore WS
%ignore C_COMMENT
"""
TEMPLATES = r"""
?start: listed{pair{KEY, value}, ","} "END"i
listed{item, comma}: item (comma item)*
pair{left, right}: left ":" right
!value: HEX | DIGIT~2..3 | "<" listed{value, ";"} ">"
%extend value: "nil"
KEY: "k"
%override KEY: ("a".."c")+ ["_" KEY_END]
KEY_END: /x/i
HEX.2: "0x" /[0-9a-f]/~2
DIGIT: /\d(?!x)/
%ignore " "
"""
NOTHING_IGNORED = r"""
start: (NAME | NUMBER | "(" start ")" | ",")*
NAME: /[a-z][a-z0-9]*/
NUMBER: /[0-9]+/
"""
QUOTES = r"""
start: (QUOTED ",")+
QUOTED: /'(\\'|[ a,\\])*'/
"""
COMMENTS = r"""
start: "[" (WORD COMMENT? NL* ",")* "]"
WORD: /\w+/
COMMENT: /#[^\n]*/
NL: /\n+/
%ignore " "
"""
TWINS = r"""
start: (SAME "=" | ANY "!")+
SAME.2: /(?P<letter>[ab])(?P=letter)/
ANY: /[ab]{2}/
"""
BOUNDARIES = r"""
start: (WORD | LETTER | HEADING | NUMBER)+
WORD: /\bon\b/
LETTER: /(?<![0-9])x/
HEADING: /^#/m
NUMBER: /[0-9]+/
%ignore /[ \n]/
"""
BLOCKS = r"""
start: tree+
tree: NAME _NL [_INDENT tree+ _DEDENT]
NAME: /[a-z]+/
_NL: /(\r?\n[\t ]*)+/
%declare _INDENT _DEDENT
%ignore " "
"""


class Blocks(Indenter):
    NL_type, INDENT_type, DEDENT_type, tab_len = "_NL", "_INDENT", "_DEDENT", 8
    OPEN_PAREN_types = CLOSE_PAREN_types = ()


def load(text, **options):
    return specc.load(text, format="lark", **{"size": 30} | options)


@pytest.mark.parametrize(
    "grammar",
    [
        pytest.param(STATEMENTS, id="statements"),
        pytest.param(TEMPLATES, id="templates"),
        pytest.param(NOTHING_IGNORED, id="nothing ignored"),
        pytest.param(QUOTES, id="quotes"),
        pytest.param(COMMENTS, id="comments"),
        pytest.param(TWINS, id="twins"),
        pytest.param(BOUNDARIES, id="boundaries"),
        pytest.param(BLOCKS, id="blocks"),
    ],
)
def test_texts_parse_and_lex_back_as_their_words(grammar):
    postlex = Blocks() if grammar is BLOCKS else None
    parser, module = Lark(grammar, lexer="basic", postlex=postlex), load(grammar)
    for sample in module.samples(60, seed=1):
        parser.parse(sample.text)
        tokens = list(parser.lex(sample.text))
        assert 27 <= len(tokens) == sample.size <= 33
        words = ["" if "DENT" in token.type else str(token) for token in tokens]
        assert words == list(sample.word)
        assert module.Sample.from_json(sample.to_json()) == sample


def test_no_separator_could_be_left_out():
    parser = Lark(STATEMENTS, lexer="basic")
    gaps = 0
    for sample in load(STATEMENTS, tokens={"STRING": ['"s"']}).samples(40, seed=2):
        text = sample.text
        for gap in re.finditer(" ", text):
            gaps += 1
            joined = text[: gap.start()] + text[gap.end() :]
            if "/*" not in joined:
                assert list(map(str, parser.lex(joined))) != list(sample.word)
    assert gaps > 40


def test_without_cover_the_derivations_of_a_size_are_equally_likely():
    module = load('start: ("a" | "(" start ")")*', cover=False)
    drawn = [sample.text for sample in module.samples(2000, 4, 0, seed=3)]
    assert specc.count('start: ("a" | "(" start ")")*', 4, format="lark")[4] == 9
    words = "aaaa aa() a()a ()aa a(a) (a)a (aa) ()() (())"
    assert_uniform(drawn, words.split())


def test_fold_knows_rules_aliases_and_templates():
    grammar = """
    start: listed{term}
    listed{x}: x ("+" x)*
    term: INT -> number | "(" start ")" -> group | "-" term -> minus | "~" term -> minus
    INT: /[1-9][0-9]*/
    """
    meaning = {
        "listed": lambda body: body[0] + sum(term for _, term in body[1]),
        "number": int,
        "group": lambda _, inner, __: inner,
        "minus": lambda case: -case[2] - (case[1] == "~"),
    }
    for sample in load(grammar).samples(30, seed=4):
        assert sample.fold(meaning) == eval(sample.text)


def test_tokens_take_the_users_values_and_patterns():
    module = load(STATEMENTS, tokens={"NAME": ["ff", "iii", "if"], "NUMBER": "[12]0"})
    words = {word for sample in module.samples(50, seed=5) for word in sample.word}
    assert {w for w in words if w.isalnum()} == {"ff", "iii", "10", "20", "if", "then"}
    with pytest.raises(specc.SpecError, match="none of the texts given for NAME"):
        load(STATEMENTS, tokens={"NAME": ["if", "42"]})
    with pytest.raises(specc.SpecError, match="did you mean NAME"):
        load(STATEMENTS, tokens={"NAMES": "f"})


def test_a_declared_token_is_left_out_unless_it_is_given_texts():
    grammar = 'start: ("a" | OUTSIDE)+\n%declare OUTSIDE\n%ignore " "'
    with pytest.warns(specc.SpecWarning, match="OUTSIDE is only declared.* in start"):
        assert load(grammar).sample(3, 0).text == "aaa"
    assert "x" in load(grammar, tokens={"OUTSIDE": ["x"]}).sample(seed=6).word


def test_terminals_that_only_context_tells_apart_are_kept():
    grammar = 'start: (HOUR ":" MINUTE ";")+\nHOUR: /[0-9]{2}/\nMINUTE: /[0-9]{2}/'
    text = load(grammar).sample(40, 0, seed=7).text
    assert len(Lark(grammar, parser="lalr").parse(text).children) == 20


def test_imports_keep_their_own_names_apart(tmp_path):
    (tmp_path / "part.lark").write_text('pair: item item\nitem: "p"\n')
    main = tmp_path / "main.lark"
    main.write_text('start: pair item\nitem: "m"\n%import .part.pair\n')
    assert specc.load(main).sample().text == "ppm"


@settings(max_examples=10, derandomize=True, deadline=None, database=None)
@given(deferred(lambda: samples(COMMENTS, format="lark", size=20)))
def test_strategies_take_a_grammar(sample):
    assert sample.text[0] + sample.text[-1] == "[]"


def test_the_example_finds_its_bug(capsys):
    example = Path(__file__).parents[2] / "examples" / "grammar_bug.py"
    runpy.run_path(str(example), run_name="__main__")
    assert re.match(r'Found the bug: .*\\\\"', capsys.readouterr().out)


def test_a_terminal_called_eof_is_a_token_like_any_other():
    assert load('start: "a" EOF\nEOF: "end"', size=2).sample().text == "aend"


def test_rewriting_leaves_no_name_in_values_and_counts():
    for sample in load('start: (A B?)+\nA: /a+/\nB: "b"', size=4).samples(9, seed=8):
        assert "#" not in sample.to_json()


def test_an_ignored_token_that_a_rule_needs_can_be_given_texts():
    grammar = 'start: "a" GAP "b"\nGAP: " "\n%ignore GAP'
    text = load(grammar, size=3, tokens={"GAP": [" "]}).sample().text
    assert text == "a b" and Lark(grammar).parse(text)


def test_an_import_may_have_spaces_around_its_dots():
    grammar = "start: INT\n%import common . INT"
    assert Lark(grammar).parse(load(grammar, size=1).sample().text)


def test_an_empty_rule_is_not_counted_as_the_literal_of_its_name():
    sample = load('start: "x" x\nx:\n', size=1).sample()
    assert (sample.value, sample.counts) == (("x", None), {"x": 1})
    assert sample.fold(x=lambda _: 0) == ("x", 0)


@pytest.mark.parametrize("text", ["", "if", "fo", "ffff", "f f", 7])
def test_a_line_is_refused_if_the_lexer_would_not_read_its_token(text):
    module = load('start: "if" NAME\nNAME: /[fi]{1,3}/\n%ignore " "', size=2)
    assert module.Sample.from_json('{"value": ["if", "fi"]}').text == "if fi"
    with pytest.raises(ValueError, match=r"value\[1\]: expected a text of NAME"):
        module.Sample.from_json(json.dumps({"value": ["if", text]}))
