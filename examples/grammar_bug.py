"""Finds a planted bug in a parser, from nothing but the grammar of its input.

    python examples/grammar_bug.py

Every text that is drawn from settings.lark is valid, so the parser must accept it. The
sizes grow, so that the first text to fail is a short one.
"""

import re
from pathlib import Path

import specc

GRAMMAR = Path(__file__).with_name("settings.lark")

# The bug: a quote after a backslash never ends a string, even if that is an escaped one.
TOKEN = re.compile(r' *(-?[0-9]+|\w+|".*?(?<!\\)"|[^ ])')


class Parser:
    """Reads settings by recursive descent."""

    def __init__(self, text):
        self.rest = TOKEN.findall(text)[::-1]

    def take(self, pattern):
        fits = self.rest and re.fullmatch(pattern, self.rest[-1])
        return self.rest.pop() if fits else None

    def need(self, pattern):
        if token := self.take(pattern):
            return token
        raise SyntaxError(f"did not expect {self.rest[-1] if self.rest else 'the end'}")

    def settings(self):
        found = {}
        while self.rest:
            name, _ = self.need(r"[a-z]\w*"), self.need("=")
            found[name], _ = self.value(), self.need(";")
        return found

    def value(self):
        if not self.take(r"\["):
            return self.need(r'-?[0-9]+|".*"|on|off')
        items = []
        while not self.take(r"\]"):
            if items:
                self.need(",")
            items.append(self.value())
        return items


def main():
    inputs = specc.load(GRAMMAR, size=20)
    for size in range(4, 41, 4):
        for sample in inputs.samples(100, size, seed=size):
            try:
                Parser(sample.text).settings()
            except SyntaxError as error:
                print(f"Found the bug: {sample.text} is valid, but the parser {error}")
                return
    raise SystemExit("The bug went unnoticed.")


if __name__ == "__main__":
    main()
