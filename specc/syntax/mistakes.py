"""Syntax errors in `.cs` files, put in the words of the person who made them."""

from itertools import takewhile

from lark import Lark, Token, UnexpectedInput, UnexpectedToken

from specc.errors import Source, Span, SpecError

CLOSERS = {"(": ")", "{": "}", "[": "]"}
OPERANDS = ("NAME", "STRING", "NUMBER", "LPAR", "LBRACE")
QUOTE = 'put literals in straight double quotes: "a"'
STRAY = {
    '"': ("this literal does not end on its line", 'close it with "'),
    "/*": ("this comment never ends", "close it with */"),
    **{quote: (f"{quote} is not a quote here", QUOTE) for quote in "'`‘’“”„«»"},
    "%": ("percentages are not understood", "write a share: 0.1 for 10%"),
    "?": ("there is no ? operator", "write Seq(A, card <= 1), or 1 + A"),
    "-": ("there is no - operator", 'use _ in names, and "-" for the character'),
    "\0": ("this is not a text file", "save the specification as UTF-8"),
}


def explain(error: UnexpectedInput, source: Source, parser: Lark) -> SpecError:
    if isinstance(error, UnexpectedToken):
        return misplaced(error, source, parser)
    at = error.pos_in_stream or 0
    for text, (cause, remedy) in STRAY.items():
        if source.text.startswith(text, at):
            return SpecError(cause, Span(source, at, at + len(text)), remedy)
    cause = f"the character {source.text[at]!r} means nothing here"
    return SpecError(cause, Span(source, at, at + 1), f"remove it, or {QUOTE}")


def misplaced(error: UnexpectedToken, source: Source, parser: Lark) -> SpecError:
    def span(token: Token) -> Span:
        return Span(source, token.start_pos or 0, token.end_pos or 0)

    token, expected = error.token, error.accepts or error.expected
    ended = token.type in ("$END", "_BREAK")
    stop = span(token).stop if ended else span(token).start
    earlier = [t for t in parser.lex(source.text[:stop]) if t.type != "_BREAK"]
    opened: list[Token] = []
    for bracket in earlier:
        if bracket in CLOSERS:
            opened.append(bracket)
        elif bracket in CLOSERS.values():
            opened.pop()

    line = list(takewhile(lambda t: t.line == earlier[-1].line, reversed(earlier)))
    if line and line[-1].type == "DIRECTIVE" and "LPAR" not in expected:
        return SpecError(
            f"{line[-1]} is not written like this",
            span(line[-1] if ended else token),
            "give each directive a line, such as `@size 100` or `@weight a = 2`",
        )
    if "STRING" in expected and earlier and (ended or not opened or token != "="):
        cause = f"an expression is missing after `{earlier[-1]}`"
        return SpecError(
            cause, span(earlier[-1]), "add one, such as Z or a rule's name"
        )
    if opened and (ended or token in (";", *CLOSERS.values())):
        cause = f"this `{opened[-1]}` is never closed"
        return SpecError(cause, span(opened[-1]), f"add `{CLOSERS[opened[-1]]}`")
    if token in CLOSERS.values():
        return SpecError(f"this `{token}` closes nothing", span(token), "remove it")
    if token.type in OPERANDS and "_TIMES" in expected:
        cause = f"an operator is missing before `{token}`"
        remedy = "write * for a product or + for a union; a new rule starts `Name =`"
        return SpecError(cause, span(token), remedy)
    remedy = "write each rule as `Name = expression`, on a line of its own"
    if ended:
        return SpecError("this rule is not finished", span(earlier[-1]), remedy)
    return SpecError(f"`{token}` was not expected here", span(token), remedy)
