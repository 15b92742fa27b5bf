"""Which tokens can follow which, and leaving out those that could not end there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator

from specc.model.graphs import postorder
from specc.syntax.grammars import ebnf
from specc.syntax.grammars.ebnf import EOF, Expr, Ref, Repeat, Rules, Sequence, Token
from specc.syntax.grammars.lexicon import Lexicon


class Neighbours:
    """The FIRST and FOLLOW sets of a grammar, as bits that stand for `kinds`."""

    def __init__(self, rules: Rules) -> None:
        exprs = [expr for body in rules.values() for expr in ebnf.walk(body)]
        tokens = [expr for expr in exprs if isinstance(expr, Token)]
        self.kinds = list(dict.fromkeys(token.kind for token in tokens))
        bits = {kind: 1 << place for place, kind in enumerate(self.kinds)}
        self.rules, self.empty = rules, ebnf.deriving(rules, lambda leaf: False)
        self.first = spread({t: bits[t.kind] for t in tokens}, exprs, self.beginnings)
        after: dict[Expr, int] = defaultdict(int)
        closes: dict[Expr, list[Expr]] = defaultdict(list)
        for expr in exprs:
            follow = self.first[expr] if isinstance(expr, Repeat) and expr.hi > 1 else 0
            last = True
            for part in reversed(self.parts(expr)):
                after[part] |= follow
                closes[part] += [expr] * last
                if isinstance(expr, Sequence):
                    last &= (optional := self.nullable(part))
                    follow = self.first[part] | (follow if optional else 0)
        self.follow = spread(after, exprs, closes.__getitem__)

    def nullable(self, expr: Expr) -> bool:
        return ebnf.derives(expr, self.empty, lambda leaf: False)

    def parts(self, expr: Expr) -> tuple[Expr, ...]:
        return (self.rules[expr.name],) if isinstance(expr, Ref) else expr.parts

    def beginnings(self, expr: Expr) -> list[Expr]:
        found = []
        for part in self.parts(expr):
            found.append(part)
            if isinstance(expr, Sequence) and not self.nullable(part):
                break
        return found

    def after(self, expr: Expr) -> Iterator[str]:
        bits = self.follow[expr]
        return (kind for place, kind in enumerate(self.kinds) if bits >> place & 1)


def spread(
    own: dict[Expr, int], exprs: list[Expr], sources: Callable[[Expr], list[Expr]]
) -> dict[Expr, int]:
    """For each expression, its own bits and those of all that it reaches."""
    edges = {expr: sources(expr) for expr in exprs}
    order = postorder(exprs, edges.__getitem__)
    bits, changed = {expr: own.get(expr, 0) for expr in exprs}, True
    while changed:
        changed = False
        for expr in order:
            for source in edges[expr]:
                if bits[source] & ~bits[expr]:
                    bits[expr] |= bits[source]
                    changed = True
    return bits


def without_dead_ends(rules: Rules, lexicon: Lexicon) -> Rules:
    """A rule does without a token, if it can, where that would hide what follows.

    So it is with the end of the input, and with a comment that runs to the end of its line.
    """
    neighbours = Neighbours(rules)
    swallowed = lexicon.swallowed()

    def checked(expr: Expr) -> Expr:
        if not isinstance(expr, Token):
            return expr
        if expr.kind == EOF and set(neighbours.after(expr)) - {EOF}:
            return ebnf.Missing(expr.span, ())
        for kind in neighbours.after(expr) if expr.kind in swallowed else ():
            if kind in swallowed[expr.kind]:
                cause = f"this {expr.kind} would take in a {kind} that followed it"
                return ebnf.Missing(expr.span, (), cause)
        return expr

    def ended(expr: Expr) -> Expr:
        is_end = isinstance(expr, Token) and expr.kind == EOF
        return Sequence(expr.span, ()) if is_end else expr

    def generated(leaf: Expr) -> bool:
        return not isinstance(leaf, ebnf.Missing)

    changed = {name: ebnf.mapped(body, checked) for name, body in rules.items()}
    kept = {
        name: body if ebnf.derives(body, rules, generated) else rules[name]
        for name, body in changed.items()
    }
    if next(iter(rules)) not in ebnf.deriving(kept, generated):
        kept = rules
    return {name: ebnf.mapped(body, ended) for name, body in kept.items()}
