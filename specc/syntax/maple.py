"""Finding the one combstruct specification in a whole Maple program. Nothing is run."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from specc.errors import Source, Span, SpecError
from specc.syntax import tree
from specc.syntax.comments import blank

NAME = r"[^\W\d]\w*(?:\[[\w, ]+\])*"
STRING = r'"(?:\\.|[^"\\\n])*"'
# Comments, and the prefix of each line in the OEIS's own format.
COMMENT = re.compile(
    rf"({STRING})|(?:#|//).*|\(\*[\s\S]*?(?:\*\)|\Z)|/\*[\s\S]*?(?:\*/|\Z)|^%p A\d+",
    re.MULTILINE,
)
COMMAND = re.compile(
    r"\bcombstruct\b|\b(with|count|draw|allstructs|iterstructs|gf(solve|series|eqns)) *\("
    r"|[\]}]\s*[:;]\s*\w+\s*(\(|:=)"  # any other statement, after a specification
)
FIRST_RULE = re.compile(rf"\{{\s*{NAME}\s*=")
CLASS = re.compile(r"\b(Union|Prod|Set|PowerSet|Sequence|Cycle|Subst|Atom|Epsilon|Z)\b")
UNIVERSE = re.compile(r"\b(un)?labell?ed\b")
DIRECTIVE = re.compile(r"^[ \t]*@\w.*", re.MULTILINE)
LONGEST_NAME = 200  # characters before a set of rules, in which its name is looked for


class Specification(NamedTuple):
    """Its set of rules, and what the program says of their start and their universe."""

    rules: Span
    start: tree.Name | None
    universe: tree.Name | None

    def meaning(self) -> tuple[str, str | None, bool]:
        labelled = bool(self.universe and not self.universe.text.startswith("un"))
        start = self.start.text if self.start else None
        return "".join(self.rules.text.split()), start, labelled


def specification_in(source: Source, text: str) -> tuple[str, Specification] | None:
    """With the text, blank but for its rules and directives. None unless it is Maple's."""
    text = COMMENT.sub(lambda found: found[1] or blank(found[0]), text)
    code = re.sub(STRING, lambda found: blank(found[0]), text)
    if not COMMAND.search(code):
        return None
    found: list[Specification] = []
    for rules in sets_of_rules(source, code):
        for use in uses_of(rules, code):
            if found and use.meaning() != found[0].meaning():
                raise several(place_of(found[0]), place_of(use))
            found.append(use)
    if not found:
        return None
    kept, rules = list(blank(text)), found[0].rules
    directives = [line.span() for line in DIRECTIVE.finditer(text)]
    for start, stop in [(rules.start, rules.stop), *directives]:
        kept[start:stop] = text[start:stop]
    return "".join(kept), found[0]


def sets_of_rules(source: Source, code: str) -> Iterator[Span]:
    """Other sets of equations, such as those given to `solve`, name no class."""
    depth = start = 0
    for brace in re.finditer(r"[{}]|\Z", code):
        if brace[0] == "{":
            start, depth = start if depth else brace.start(), depth + 1
        elif depth:
            depth = depth - 1 if brace[0] else 0
            rules = not depth and FIRST_RULE.match(code, start)
            if rules and CLASS.search(code, start, brace.end()):
                yield Span(source, start, brace.end())


def uses_of(rules: Span, code: str) -> list[Specification]:
    """Each `[start, rules, universe]`, with the rules in place or by their variable."""

    def name(found: re.Match[str], group: str | int) -> tree.Name | None:
        span = Span(rules.source, *found.span(group))
        return tree.Name(span, "".join(found[group].split())) if found[group] else None

    before = code[max(rules.start - LONGEST_NAME, 0) : rules.start]
    variable = re.search(rf"({NAME})\s*:=\s*\Z", before)
    ways = [code[rules.start : rules.stop], *(variable.groups() if variable else ())]
    listed = re.compile(
        rf"\[\s*'?(?P<start>{NAME})'?\s*,\s*(?:{'|'.join(map(re.escape, ways))})\s*"
        r"(?:,\s*['`]?(?P<universe>\w+)['`]?\s*)?\]"
    )
    lists = [(name(m, "start"), name(m, "universe")) for m in listed.finditer(code)]
    if lists:
        return [Specification(rules, *use) for use in lists]
    # The rules reach their list in some other way, as through a procedure.
    defined = set(re.findall(rf"[{{,]\s*({NAME})\s*=", rules.text))
    heads = re.finditer(rf"(?<!\w)\[\s*({NAME})\s*,", code)
    starts = [name(m, 1) for m in heads if m[1] in defined] or [None]
    universes = [name(m, 0) for m in UNIVERSE.finditer(code)] or [None]
    uses = [(start, universes[0]) for start in starts]
    uses += [(starts[0], universe) for universe in universes]
    return [Specification(rules, *use) for use in uses]


def place_of(use: Specification) -> Span:
    named = use.start or use.universe
    return named.span if named else use.rules


def several(first: Span, second: Span) -> SpecError:
    cause = f"there are several specifications here; another is on line {first.line}"
    return SpecError(cause, second, "keep only the one to sample")
