"""Ways of writing from regular expressions, books, Maple and Boltzmann Brain."""

import json
import re
import warnings
from pathlib import Path

import pytest

import specc
from specc.syntax.readers import read

ROOT = Path(__file__).parents[2]
ECS = ROOT.parent / "shared/ecs/specs.jsonl"
ROOTED = [0, 1, 1, 2, 4, 9, 20]
CAYLEY = [0, 1, 2, 9, 64, 625, 7776]
TREE = "T = Prod(Z, Set(T))"


def refusal(spec, **options):
    with pytest.raises(specc.SpecError) as caught:
        specc.count(spec, 3, **options)
    return caught.value


@pytest.mark.parametrize(
    "spec, place, remedy, counts",
    [
        ('S = ("a" | "b")* "c"', "*", 'Seq("a" | "b") * ', [0, 0, 2, 0]),
        ('S = "a"+ "b"', "+", 'Seq("a", card >= 1) * ', [0, 2, 0, 0]),
        ('S = T: "x" * "a"+ "b"', "+", 'Seq("a", card >= 1)', [0, 1, 1, 0]),
        ('S = D+ "."; D = "0" | "1"', "+", "Seq(D, card >= 1)", [0, 3, 0, 0]),
        ("S = Seq((Z * Z)* Z, card = 1)", "*", "Seq(Z * Z)", [0, 0, 0, 1]),
        ('S = "" | "a" * S', '""', "Epsilon", [0, 1, 1, 1]),
        ('S = Seq("m" * m); m = Epsilon', "Epsilon", "rename", [1, 1, 1, 1]),
    ],
)
def test_a_misreading_keeps_its_meaning_and_warns(spec, place, remedy, counts):
    with pytest.warns(specc.SpecWarning) as caught:
        assert specc.count(spec, 3) == counts
    (warning,) = [entry.message for entry in caught]
    assert warning.span.text == place and remedy in warning.remedy


@pytest.mark.parametrize(
    "spec",
    [
        'S = ("a" | "b") * "c"',
        'S = ("a"|"b")*"c"+"d"',
        "T = Z+ Z* T* T",
        "B = 1+ A* B* B; A = Z",
        'S = Seq("a")* Seq("b")',
        'S = "a"+\n    "b"*\n    "c"',
        'S = "a* " * "b+ c" # "a"* "b"',
        'S = Atom("") * Regex("a* b") * Regex("")',
        'S = "a" * "\\""',
    ],
)
def test_ordinary_rules_get_no_warning(spec):
    assert read(spec).warnings == []


def test_no_example_gets_a_warning():
    specs = list(ROOT.glob("specs/*.cs"))
    assert specs and not [w for spec in specs for w in read(spec).warnings]


@pytest.mark.skipif(not ECS.exists(), reason="the ECS is not here")
def test_no_structure_of_the_encyclopedia_gets_a_warning():
    specs = [json.loads(line)["spec"] for line in ECS.read_text().splitlines()]
    assert specs and not [w for spec in specs for w in read(spec).warnings]


@pytest.mark.parametrize(
    "written, spelling, counts",
    [
        ("A*", "Seq(A)", [1, 2, 4, 8]),
        ("A *", "Seq(A)", [1, 2, 4, 8]),
        ("A^*", "Seq(A)", [1, 2, 4, 8]),
        ("A^{+}", "Seq(A, card >= 1)", [0, 2, 4, 8]),
        ("A+", "Seq(A, card >= 1)", [0, 2, 4, 8]),
        ("A⁺", "Seq(A, card >= 1)", [0, 2, 4, 8]),
        ("A?", "Seq(A, card <= 1)", [1, 2, 0, 0]),
        ('"a"{2,3}', 'Seq("a", 2 <= card <= 3)', [0, 0, 1, 1]),
        ("A{2}", "Seq(A, card = 2)", [0, 0, 4, 0]),
        ("A{2,}", "Seq(A, card >= 2)", [0, 0, 4, 8]),
        ("A{,2}", "Seq(A, card <= 2)", [1, 2, 4, 0]),
        ('(A | ")")*', 'Seq(A | ")")', [1, 3, 9, 27]),
        ("Cycle(A)?", "Seq(Cycle(A), card <= 1)", [1, 2, 3, 4]),
    ],
)
@pytest.mark.parametrize("rule", ["S = {}", "S = {}\nB = Z", "S = Z * ({} | Z)"])
def test_a_postfix_operator_gets_its_spelling(rule, written, spelling, counts):
    letters = 'A = "a" | "b"\n'
    assert refusal(letters + rule.format(written)).remedy.endswith(f"write {spelling}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A may be unused.
        assert specc.count(f"S = {spelling}\n{letters}", 3) == counts


@pytest.mark.parametrize(
    "body, remedy",
    [
        ("PSet(Z)", "did you mean PowerSet?"),
        ("PSET(Z)", "did you mean PowerSet?"),
        ("Subset(Z)", "did you mean PowerSet?"),
        ("MultiSet(Z)", "did you mean Set?"),
        ("SEQ(Z)", "did you mean Seq?"),
        ("List(Z)", "did you mean Seq?"),
        ("UCycle(Z)", "up to reflection"),
        ("Optional(Z)", "1 + A"),
        ("Set2(Z)", "Set(A, card = 2)"),
        ("PSET_2(Z)", "PowerSet(A, card = 2)"),
        ("Cyc₃(Z)", "Cyc(A, card = 3)"),
        ("Set[2](Z)", "Set(A, card = 2)"),
        ("Seq_ge1(Z)", "Seq(A, card >= 1)"),
        ("NonEmptySet(Z)", "Set(A, card >= 1)"),
        ("Seq+(Z)", "Seq(A, card >= 1)"),
        ("Seq_{>=1}(Z)", "(A, card >= 1)"),
        ("SEQ_{\\geq 2}(Z)", "(A, card >= 2)"),
        ("Set_{3}(Z)", "(A, card = 3)"),
        ("Seq≥1(Z)", "(A, card >= 1)"),
        ("Cycle[<=4](Z)", "(A, card <= 4)"),
        ("Seq(Z, >=1)", "(A, card >= 1)"),
        ("Seq(Z, =2)", "(A, card = 2)"),
        ("Seq(Z, 1..3)", "(A, 1 <= card <= 3)"),
        ("Seq(Z)_{>0}", "(A, card > 0)"),
        ("Seq(Z) >= 1", "(A, card >= 1)"),
        ("E + Z * T", "did you mean Epsilon"),
        ("eps + Z * T", "did you mean Epsilon"),
        ("ℰ + Z * T", "did you mean Epsilon"),
        ("X * Seq(T)", "did you mean Z"),
        ("Z²", "write Z^2"),
        ("Z + z¹²", "write Z^12"),
        ("Z + ZT²", "write Z * T^2"),
        ("Z + ZTT", "write Z * T * T"),
        ("Z2", "write Z^2"),
        ("Z + (Z * T)²", "^2"),
        ("Z + T(Z * Z)", "Subst(B, T)"),
    ],
)
def test_a_hint_leads_to_the_class_that_was_meant(body, remedy):
    assert remedy in refusal(f"T = {body}").remedy


def test_a_rule_comes_before_a_synonym():
    assert refusal("T = e + Z * T; E = Z").remedy == "did you mean E?"


@pytest.mark.parametrize(
    "program, counts",
    [
        (
            f"with(combstruct): g := [T, {{{TREE}}}, unlabeled]: "
            "seq(count(g, size=n), n=0..20);",
            ROOTED,
        ),
        (
            f"spec := [T,{{F=Set(T),{TREE}}},labeled]: "
            "seq(combstruct[count](spec,size=n), n=0..20); # It's {x = Z}, unlabeled",
            CAYLEY,
        ),
        (
            f"with(combstruct):\nM[7]:=[T,{{{TREE}}},'labelled']:\n"
            "seq(count(M[7],size=n)/n!,n=1..9);\n1, 2, 9",
            CAYLEY,
        ),
        (
            "with(combstruct); sys := {S = Set(T),\n T = Prod(Z, S)};\n"
            "a := n -> count([T, sys, labeled], size=n): draw([T,sys,labelled], size=3);",
            CAYLEY,
        ),
        (f"seq(combstruct:-count([T, {{{TREE}}}], size=n), n=0..9);", ROOTED),
        (f"g := {{{TREE}}}: combstruct[gfseries](g, labeled, z);", CAYLEY),
        (
            f"%p A000001 with(combstruct): g := [T, {{Z = Atom,\n%p A000001 {TREE}}}]:\n"
            "(* h := [S, {S = Set(Z)}]: *) b := proc(n) option remember; "
            '`if`(n<2, n, subs({x = 1}, n$2)) end: printf("{a = Z}");',
            ROOTED,
        ),
        (f"g := [T, {{{TREE}}}, labeled]: print(terms(g));", CAYLEY),
        ("g := () -> {S = Set(T), T = Prod(Z, S)}: draw([T, g(), labeled]);", CAYLEY),
        (f"@labelled\nwith(combstruct): g := [T, {{{TREE}}}]:", CAYLEY),
    ],
)
@pytest.mark.filterwarnings("ignore:.*cannot be reached")
def test_a_maple_program(program, counts):
    assert specc.count(program, 6) == counts


@pytest.mark.parametrize(
    "program",
    [
        f"with(combstruct): g := [T, {{{TREE}}}]:\nh := [S, {{S = Set(Z)}}]:",
        f"g := [T, {{{TREE}}}];\nh := [S, {{S = Set(Z)}}];",
        f"g := {{{TREE}}}: count([T, g], size=3);\ncount([T, g, labeled], size=3);",
        f"g := {{S = Set(T), {TREE}}}: count([T, g], size=3);\ncount([S, g], size=3);",
    ],
)
def test_a_maple_program_with_several_specifications(program):
    error = refusal(program)
    assert error.line == 2 and re.search("several .* on line 1", error.cause)


@pytest.mark.parametrize(
    "rules, place, cause",
    [
        ("S = Set(Z, card = k)}]:", "k", "whole number"),
        ("S = Prod(Z Z)}]:", "Z", "operator is missing"),
        ("S = Set(Z)}, labeld]:", "labeld", "not a universe"),
    ],
)
def test_a_mistake_in_a_maple_program_is_shown_in_its_place(rules, place, cause):
    error = refusal(f"with(combstruct):\ng := [S, {{{rules} count(g, size=3);")
    assert (error.line, error.span.text) == (2, place) and cause in error.cause
    assert "count(g" in str(error)


@pytest.mark.parametrize(
    "spec, format",
    [
        ("/* a /* b */ S = Z /* c */ */ S = Seq(Z, 1 =< card)", "cs"),
        ('/* /* */ */ S = Seq("/*", card >= 1) # /*', "cs"),
        ("/* from specs/*.cs */ S = Seq(Z, 1 =< card =< 9)", "cs"),
        ("{- a {- b -} c -} S = Last | More S. -- {-", "alg"),
        ("/* a /* b */ c */ S ::= <z> + <z> * S", "arbogen"),
    ],
)
def test_nested_comments(spec, format):
    assert specc.count(spec, 3, format=format) == [0, 1, 1, 1]


def test_a_mistake_after_a_nested_comment_is_shown_in_its_place():
    error = refusal("/* /*\n*/ */ S = Z $")
    assert (error.line, error.span.text) == (2, "$")


@pytest.mark.parametrize("spec", ["A = Nil\n | Nil A.", "A = Nil | Cons B.\nB = Nil."])
def test_two_constructors_of_one_name(spec):
    error = refusal(spec, format="alg")
    assert (error.line, error.cause) == (2, "Nil is already a constructor on line 1")


@pytest.mark.parametrize("head", ["", "-- Trees\n", "{- Trees -}\n", "@module Trees\n"])
def test_a_file_for_boltzmann_brain_under_its_usual_name(tmp_path, head):
    path = tmp_path / "specification.in"
    path.write_text(f"{head}B = Leaf (0) | Node B B.\n")
    assert "--from alg" in refusal(path).remedy
    assert specc.count(path, 4, format="alg") == [1, 1, 2, 5, 14]
