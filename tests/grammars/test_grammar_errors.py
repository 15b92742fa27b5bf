"""Bad grammars, limits, and naming a format."""

import re
from random import Random

import pytest
from test_abnf_grammars import FROM_AN_RFC
from test_antlr_grammars import QUERIES
from test_lark_grammars import STATEMENTS, TEMPLATES

import specc
from specc.cli.main import main
from specc.ir.build import build
from specc.syntax.readers import read

DOUBLING = [(f"T{n}", f"T{n + 1} T{n + 1}") for n in range(40)] + [("T40", "X")]
CHAIN = [(f"T{n}", f"T{n + 1}") for n in range(3000)] + [("T3000", "X")]
MISTAKES = [
    ("lark", 'start: ⟦itme⟧\nitem: "x"', "did you mean item"),
    ("lark", 'start: ("x" ⟦]⟧\n', "expected `)`"),
    ("lark", 'start ⟦=⟧ "x" "y"~2', "expected `:`"),
    ("lark", "start: ⟦/(/⟧", "cannot be read"),
    ("lark", 'start: ⟦"⟧x', "never ends"),
    ("lark", 'start: A\nA: "x" ⟦A⟧', "neither a rule nor itself"),
    ("lark", 'start: "x"\n⟦start: "y"⟧', "already defined"),
    ("lark", 'start: ⟦t{"x", "y"}⟧\nt{a}: a', "t takes 1"),
    ("lark", 'start: t{"x"}\nt{a}: a | ⟦t{t{a}}⟧', "limit of 2000"),
    ("lark", 'start: "x"~⟦99999⟧', "limit of 10000"),
    ("lark", "start: X\n%import ⟦nowhere.X⟧", "no nowhere.lark"),
    ("lark", "start: " + "(" * 40 + "⟦(⟧" + "(" * 999, "limit of 40"),
    ("lark", "start: ⟦/(x{9999}){9999}/⟧", "limit of 20000"),
    ("antlr", "grammar G; s : 'x' t ⟦:⟧ 'y' ;", "`;` to end the rule s"),
    ("antlr", "grammar G; s : 'x' ⟦{⟧ if (a) { b } ;", "never closed"),
    ("antlr", "lexer grammar ⟦G⟧; X : 'x' ;", "a lexer alone"),
    ("antlr", "grammar G; import ⟦Nowhere⟧; s : 'x' ;", "no Nowhere.g4"),
    ("antlr", "grammar G; s : X ; X : ⟦[z-a]⟧ ;", "a range runs"),
    ("antlr", "grammar G; s : X ; X : ⟦~'ab'⟧ ;", "single characters"),
    ("antlr", "grammar G; s : X ; X : ⟦'x' -> mode(M)⟧ ;", "no mode M"),
    ("antlr", "grammar G; s : ⟦{p}?⟧ 'x' ;", "no text of s can be generated"),
    ("antlr", f"grammar ⟦G⟧; s : X ; X : [ab]* 'a' {'[ab]' * 30} ;", "automaton"),
    ("abnf", 'a = "x" ⟦|⟧ "y"', "expected the name of a rule"),
    ("abnf", 'a = "x"\n⟦A⟧ = "y"', "write =/"),
    ("abnf", "a = ⟦%x4G⟧", "not a numeric value"),
    ("abnf", "a = ⟦3*2DIGIT⟧", "at least 3 times and at most 2"),
    ("abnf", '⟦a = "x" a⟧', "can never end"),
]


@pytest.mark.parametrize(
    "format, marked, message", MISTAKES, ids=[m[2] for m in MISTAKES]
)
def test_place_and_cause(format, marked, message):
    with pytest.raises(specc.SpecError) as caught:
        specc.count(re.sub("[⟦⟧]", "", marked), 1, format=format)
    text, span = caught.value.span.source.text, caught.value.span
    assert f"{text[: span.start]}⟦{span.text}⟧{text[span.stop :]}" == marked
    assert message in str(caught.value)


@pytest.mark.parametrize("rules", [DOUBLING, CHAIN], ids=["doubling", "chain"])
@pytest.mark.parametrize("format", ["lark", "antlr"])
def test_tokens_that_are_too_large_are_refused(format, rules):
    head, end = ('s: T0\nX: "x"\n', "\n")
    if format == "antlr":
        head, end = "grammar G; s: T0; X: 'x';", ";"
    with pytest.raises(specc.SpecError, match="limit|too deeply"):
        read(head + "".join(f"{a}: {b}{end}" for a, b in rules), {"format": format})


@pytest.mark.parametrize(
    "format, text",
    [
        ("lark", STATEMENTS),
        ("lark", TEMPLATES),
        ("antlr", QUERIES),
        ("abnf", FROM_AN_RFC),
    ],
    ids=["lark", "templates", "antlr", "abnf"],
)
def test_a_mutated_grammar_is_read_or_refused(format, text):
    rng, outcomes = Random(1), set()
    for _ in range(60):
        words = re.findall(r"\w+|\s+|.", text)
        words[rng.randrange(len(words))] = rng.choice([*words, "", "\0", "é", "\\"])
        try:
            outcomes.add(bool(build(read("".join(words), {"format": format}), {})))
        except specc.SpecError as error:
            outcomes.add(error.span is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "format, text",
    [
        ("lark", STATEMENTS),
        ("antlr", QUERIES),
        ("abnf", FROM_AN_RFC),
        ("cs", "A = Z + Z*A"),
    ],
    ids=["lark", "antlr", "abnf", "cs"],
)
def test_an_error_names_the_format_that_would_read_the_file(
    format, text, tmp_path, capsys
):
    file = tmp_path / ("wrong.g4" if format == "cs" else "wrong.txt")
    file.write_text(text)
    with pytest.raises(specc.SpecError, match=f"--from {format}"):
        specc.count(file, 3)
    assert not main(["count", str(file), "-n", "9", "--from", format])
    assert capsys.readouterr().out.split()[-1] == str(
        specc.count(text, 9, format=format)[9]
    )


def test_the_header_says_how_the_file_was_read():
    module = specc.compile(STATEMENTS, format="lark", tokens={"NAME": ["f", "ff"]})
    assert "--from lark '--token=NAME=(f)|(ff)'" in module
    with pytest.raises(specc.SpecError, match="did you mean antlr"):
        specc.compile(QUERIES, format="antlr4")
