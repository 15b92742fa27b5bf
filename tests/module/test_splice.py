"""A module gets the helpers, and the methods of theirs, that it names."""

from specc.codegen.splice import RUNTIME, definitions, homes, splice


def test_methods_that_nothing_names_are_left_out():
    _, named = splice("Urn([]).tally(None, 1)")
    _, bare = splice("Urn([])")
    assert "def tally" in named and "def binomial" in named
    assert "def __init__" in bare and "def tally" not in bare and "binomial" not in bare


def test_self_names_the_methods_of_relatives_only():
    body = ":\n    def count(self):\n        return self.tally()\n"
    assert "def tally" not in splice(f"Urn([])\nclass Own{body}")[1]
    assert "def tally" in splice(f"class Own(Urn){body}")[1]


def test_every_helper_can_be_pasted_whole():
    named = {
        n: h for file in RUNTIME.rglob("*.py") for n, h in definitions(file).items()
    }
    assert homes() == {name: helper.file for name, helper in named.items()}
    pieces = [piece for helper in named.values() for piece in helper.pieces]
    code = "\n".join([*named, *[f"int.{p.method}" for p in pieces if p.method]])
    _, text = splice(code)
    assert all(piece.text in text for piece in pieces)
