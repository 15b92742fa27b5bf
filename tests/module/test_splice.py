"""A module gets the helpers, and the methods of theirs, that it names."""

from specc.codegen.splice import helpers, splice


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
    methods = {piece.method for helper in helpers().values() for piece in helper.pieces}
    code = "\n".join([*helpers(), *[f"int.{name}" for name in methods if name]])
    _, text = splice(code)
    assert all(p.text in text for helper in helpers().values() for p in helper.pieces)
