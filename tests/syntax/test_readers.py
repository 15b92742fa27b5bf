"""arbogen's and Boltzmann Brain's files."""

import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from brute import Brute

import specc
from specc.errors import SpecWarning
from specc.ir.build import build
from specc.runtime.interface.requests import window_of
from specc.syntax.readers import read

PEERS = Path(__file__).parents[3] / "shared" / "peers"
BAD = {
    "ill-founded.alg": "M -> M adds nothing",
    "inconsistent.alg": "Ba is not defined",
    "infinite-structure.alg": "B has no objects",
}


@pytest.fixture
def saved(tmp_path):
    def save(extension, text):
        path = tmp_path / f"class.{extension}"
        path.write_text(text, "utf-8")
        return path

    return save


@pytest.mark.parametrize(
    "extension, text, same",
    [
        ("spec", "B ::= <1> + B * B * <z> // c", "B = 1 + B * B * Z"),
        ("SPEC", "a-b ::= <z^2> * SEQ(a-b) /* c */;", "A = Atom(2) * Seq(A)"),
        (
            "spec",
            "set eps1 0.001\nT ::= (<z> + <z^3>)\n * SEQ(T)",
            "T = (Z + Atom(3)) * Seq(T)",
        ),
        ("spec", "Atom ::= <z> * Z Z ::= <1> + Atom", "A = Z * B; B = 1 + A"),
        ("alg", "B = L (0) | N B B. -- c", "B = L: Z^0 | N: Z * B * B"),
        ("alg", "{- c -} T' = N [T'] (2).", "T = N: Atom(2) * Seq(T)"),
        (
            "alg",
            "@withIO y\n@generate P\nT = N [T].\nP = (T, [T]).",
            "P = T * Seq(T); T = N: Z * Seq(T)",
        ),
        ("alg", "L = [Atom]. Atom = A | B.", "L = Seq(A: Z | B: Z)"),
    ],
)
def test_the_same_objects_as_in_our_notation(saved, extension, text, same):
    theirs, ours = Brute(saved(extension, text)), Brute(same)
    assert any(ours.counts(6))
    assert all(theirs.objects(size) == ours.objects(size) for size in range(7))


def test_an_undefined_name_is_a_leaf_with_a_warning(saved):
    path = saved("spec", "Tree ::= Leaf + <z> * Tree * Tre")
    with pytest.warns(SpecWarning) as caught:
        assert specc.load(path).sample(1).value == (1, "Z", (0, "Leaf"), "Tre")
    assert [w.message.span.text for w in caught] == ["Leaf", "Tre"]
    assert caught[1].message.remedy == "did you mean Tree?"


@pytest.mark.parametrize(
    "options, window",
    [
        ("set min 100\nset max 200", (100, 200)),
        ("set max 999999; set min 1;", (1, 999999)),
        ("set min 10 set max 13", (11, 13)),
        ("set min 7 set max 7", (7, 7)),
        ("set min 0 set max 0", (0, 0)),
        ("set min 50", (50, 100)),
        ("set max 100", (50, 100)),
    ],
)
def test_min_and_max_are_the_window(saved, options, window):
    settings = build(read(saved("spec", f"{options}\nL ::= SEQ(<z>)")), {}).settings
    assert window_of(settings.size, float(settings.tolerance), 10**8)[1:] == window


def test_a_frequency_is_a_total_weight_at_the_size(saved):
    path = saved("alg", "M = L | U M (2) [300] | B M M (2) [0.4].\n@size 1000")
    frequency = build(read(path), {}).settings.frequency
    shares = {name: share.value for name, share in frequency.items()}
    assert shares == {"U": Fraction(3, 20), "B": Fraction(1, 5)}


def test_a_mean_size_moves_to_one_that_objects_have(saved):
    path = saved("alg", "@size 1000\nB = Leaf | Node B B.")
    assert specc.load(path).SIZE == 999
    with pytest.raises(specc.SpecError, match="999 and 1001"):
        specc.compile(path, size=1000)


@pytest.mark.parametrize(
    "extension, text, marked, cause",
    [
        ("spec", "A = <z>", "=", "not expected"),
        ("spec", "A ::= <z> +", "+", "file ends"),
        ("spec", "A ::= <2>", "<2>", "no <2>"),
        ("spec", "A ::= <z> /* c", "/", "never ends"),
        ("spec", "set min 9 set max 3 A ::= <z>", "9", "greater than max"),
        ("spec", "set min x A ::= <z>", "x", "whole number"),
        ("spec", "set max ²0 A ::= <z>", "²0", "whole number"),
        ("alg", "A = X\nB = Y.", "=", "full stop is missing"),
        ("alg", "A = X", "X", "file ends"),
        ("alg", "A = X Z.", "Z", "Z is not defined"),
        ("alg", "A = X | X A.", "X", "already a constructor"),
        ("alg", "A = X (1.5).", "(1.5)", "whole number"),
        ("alg", "A = X | Y A [30].", "[30]", "@size"),
        ("alg", "@generate\nA = X.", "@generate", "needs a value"),
        ("alg", "@generate B\nA = X.", "@generate B", "no rule B"),
    ],
)
def test_mistakes(saved, extension, text, marked, cause):
    with pytest.raises(specc.SpecError) as caught:
        specc.count(saved(extension, text), 3)
    assert caught.value.span.text == marked
    assert cause in caught.value.cause and caught.value.remedy


@pytest.mark.parametrize("path", sorted(PEERS.glob("*/*")), ids=lambda path: path.name)
@pytest.mark.slow
def test_the_examples_of_other_tools(path):
    if path.name in BAD:
        with pytest.raises(specc.SpecError, match=BAD[path.name]):
            specc.compile(path)
        return
    with warnings.catch_warnings(action="ignore", category=SpecWarning):
        module = specc.load(path)
    size = min(module.SIZE, 100)
    assert module.sample(size, seed=1).size == size
