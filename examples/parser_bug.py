"""Hypothesis finds a planted bug in a small parser, and shrinks the input that shows it.

    python examples/parser_bug.py        (needs the extra `hypothesis`)

Each random expression comes with its derivation, so `fold` gives the value that the
parser should find in its text.
"""

from hypothesis import given, settings

from specc.strategies import samples

EXPRESSIONS = """
Sum     = Term: Product | Add: Sum * "+" * Product | Sub: Sum * "-" * Product
Product = Lone: Factor | Mul: Product * "*" * Factor
Factor  = Digit: ("1" | "2" | "3") | Group: "(" * Sum * ")"
"""

MEANING = {
    "Digit": int,
    "Term": int,
    "Lone": int,
    "Group": lambda _, inside, __: inside,
    "Mul": lambda left, _, right: left * right,
    "Add": lambda left, _, right: left + right,
    "Sub": lambda left, _, right: left - right,
}


class Parser:
    """Evaluates an expression by recursive descent."""

    def __init__(self, text):
        self.rest = list(reversed(text))
        self.sign = 1

    def take(self, characters):
        return self.rest.pop() if self.rest and self.rest[-1] in characters else None

    def sum(self):
        total = self.product()
        while operator := self.take("+-"):
            # The bug: a sum in brackets overwrites `sign`, which should be a local.
            self.sign = 1 if operator == "+" else -1
            total += self.product() * self.sign
        return total

    def product(self):
        value = self.factor()
        while self.take("*"):
            value *= self.factor()
        return value

    def factor(self):
        if self.take("("):
            value = self.sum()
            self.take(")")
            return value
        return int(self.take("0123456789"))


@settings(database=None, derandomize=True, deadline=None)
@given(samples(EXPRESSIONS, max_size=99))
def test_parser(expression):
    found, meant = Parser(expression.text).sum(), expression.fold(MEANING)
    assert found == meant, f"{expression.text} is {meant}, but the parser gives {found}"


if __name__ == "__main__":
    try:
        test_parser()
    except AssertionError as failure:
        print("Found the bug:", failure)
    else:
        raise SystemExit("The bug went unnoticed.")
