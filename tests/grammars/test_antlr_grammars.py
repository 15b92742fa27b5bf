"""Texts drawn from small ANTLR grammars, read by Lark or by a lexer written by hand."""

import re

import pytest
from lark import Lark

import specc

QUERIES = r"""
grammar Queries;
options { caseInsensitive = true; }
@header { import os; os.abort(); /* } */ }
unused : ID ;
script : (query ';')+ EOF ;
query [int depth] returns [int n] @init { x = "}"; }
    : 'select' items+=item (',' items+=item)*? (FROM ID)?   # Select
    | <assoc=right> DO '(' query[1] ')' { run(); }          # Do
    ;
item : ID | NUMBER | STRING | '-' item | '*' | item '/' '*' ;
FROM : 'from' ;
DO : D O ;
ID : [do]+ ;
NUMBER : DIGIT+ ('.' DIGIT*)? ;
STRING : '<' .*? '>' ;
LINE : '--' ~[\n]* ('\n' | EOF) -> channel(HIDDEN) ;
BLOCK : '/*' (BLOCK | .)*? ('*/' | EOF) -> skip ;
WS : [ \t]+ -> skip ;
fragment D : [dD] ;
fragment O : 'o' | 'O' ;
fragment DIGIT : '0' .. '9' ;
"""
QUERIES_IN_LARK = r"""
start: (query ";")+
query: "select"i item ("," item)* ["from"i ID] | "do"i "(" query ")"
item: ID | NUMBER | STRING | "-" item | "*" | item "/" "*"
ID: /[do]+/i
NUMBER: /[0-9]+(\.[0-9]*)?/
STRING: /<[^>]*>/
%ignore /--.*|\/\*.*/
%ignore " "
"""
MARKUP_LEXER = r"""
lexer grammar MarkupLexer;
import Names;
OPEN : '<' -> pushMode(TAG) ;
CODE_START : '{' -> skip, pushMode(CODE) ;
TEXT : [a-z ]+ ;
mode TAG;
CLOSE : '>' -> popMode ;
KEY : NAME ;
QUOTE : '"' -> more, pushMode(QUOTED) ;
GAP : '_' -> skip ;
mode QUOTED;
VALUE : '"' -> popMode ;
INSIDE : [a-c"] -> more ;
mode CODE;
DIGITS : [0-9]+ -> type(KEY) ;
BANG : '!' ;
CODE_END : '}' -> popMode ;
"""
MARKUP_PARSER = """
parser grammar MarkupParser;
options { tokenVocab = MarkupLexer; }
page : (TEXT | '<' (KEY | VALUE)+ '>' | BANG KEY '}')* EOF ;
"""


def load(text, **options):
    return specc.load(text, format="antlr", **{"size": 30} | options)


def texts_of(grammar, size):
    module = load(f"grammar G; {grammar}", size=size, cover=False)
    return {sample.text for sample in module.samples(200, size, 0, seed=1)}


def test_a_combined_grammar_lexes_back_and_folds_by_label():
    parser, module = Lark(QUERIES_IN_LARK, lexer="basic"), load(QUERIES)
    labels = set()
    for sample in module.samples(100, seed=1):
        parser.parse(sample.text)
        assert list(map(str, parser.lex(sample.text))) == list(sample.word)
        sample.fold(Select=lambda *_: labels.add("s"), Do=lambda *_: labels.add("d"))
    assert labels == {"s", "d"}


def test_a_split_grammar_with_modes_and_an_import(tmp_path):
    (tmp_path / "Names.g4").write_text("lexer grammar Names; fragment NAME : [A-Z]+ ;")
    (tmp_path / "MarkupLexer.g4").write_text(MARKUP_LEXER)
    (tmp_path / "MarkupParser.g4").write_text(MARKUP_PARSER)
    module = specc.load(tmp_path / "MarkupParser.g4", size=30)
    for sample in module.samples(100, seed=2):
        text = sample.text
        assert re.fullmatch(
            r'([a-z ]|<([A-Z](_[A-Z])*|"[a-c]*"|_)+>|\{![0-9]+\})*', text
        )
        words = re.findall(r'[a-z ]+|[A-Z]+|"[a-c]*"|[0-9]+|[<>!}]', text)
        assert words == list(sample.word)
        assert module.Sample.from_json(sample.to_json()).text == text


@pytest.mark.parametrize(
    "grammar, size, texts",
    [
        ("s : ~('a' | B) | B . ; A : 'a' ; B : 'b' ; C : 'c' ;", 1, "c"),
        ("s : B . ; A : 'a' ; B : 'b' ; W : ' ' -> skip ;", 2, "ba bb"),
        ("s : ('/' | 'x')+ | '//' ;", 2, "/x x/ xx"),
        ("s : ('x' (';' | EOF))+ ;", 4, "x;x;"),
        ("s : T ; K : 'b' ; T : [a-c] ;", 1, "a c"),
        (r"s : T ; T : [\u{1F600}\]\-] | '\u00e9' ;", 1, "😀 ] - é"),
        (r"s : T ; T : ~[\u0000-`c-\u{10FFFF}] ;", 1, "a b"),
        (r"s : T ; T : ~[\P{Nd}2-\uFFFF] ;", 1, "0 1"),
        ("s : T ; T : '(' [)a]?? ')' ;", 1, "() (a)"),
        ("s : T ; T : '\"'? 'a' ; S : '\"' .*? '\"' ;", 1, "a"),
        ("s : ~S ; A : 'a' ; Q : '\"' ; S : '\"' .*? '\"' ;", 1, "a"),
        ("s : (t?)* ; t : s | 'x' ;", 2, "xx"),
    ],
)
def test_the_texts_of_a_size(grammar, size, texts):
    assert texts_of(grammar, size) == set(texts.split())


@pytest.mark.parametrize(
    "grammar, warning",
    [
        ("s : 'x' | {ok()}? 'y' ;", "predicate is never run, so what needs it in s"),
        ("s : 'x' | Y ; Y : {ok()}? 'y' ;", "token Y needs a predicate"),
        ("s : X ; X : 'x' | {ok()}? 'y' ;", "what needs it in X"),
        ("s : X | Y ; X : 'x' ; Y : 'x' ;", "token Y loses all its texts"),
        ("s : 'x' | Y ; Y : 'y' -> skip ;", "token Y never reaches the parser"),
        ("tokens { Y } s : 'x' | Y ;", "token Y has no rule"),
        ("s : 'x' | t ; t : 'y' t ;", "t can never end"),
    ],
)
def test_what_cannot_be_generated_is_left_out_and_named(grammar, warning):
    with pytest.warns(specc.SpecWarning, match=warning):
        assert specc.count(f"grammar G; {grammar}", 2, format="antlr") == [0, 1, 0]


def test_warnings_do_not_flood():
    names = [f"T{n}" for n in range(30)]
    with pytest.warns(specc.SpecWarning) as caught:
        specc.count(f"grammar G; s : 'x' | {' | '.join(names)} ;", 1, format="antlr")
    assert len(caught) == 4
    assert all(name in "".join(w.message.cause for w in caught) for name in names)


def test_a_token_without_a_rule_can_be_given_texts():
    grammar = "grammar G; tokens { N } s : N N ; W : ' ' -> skip ;"
    assert re.fullmatch(
        r"\d\d \d\d", load(grammar, size=2, tokens={"N": r"\d{2}"}).sample().text
    )


def test_names_and_literals_stay_text():
    literal = '"""\n# fmt: on\nraise SystemExit #{{ 1 }}'
    quoted = literal.replace("\n", r"\n")
    grammar = f"grammar G; def : '{quoted}' None # class ; None : 'x' ;"
    assert load(grammar, size=2).sample().text == literal + "x"
