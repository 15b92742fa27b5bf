"""ANTLR's lexer: the longest match wins, and among equals the first rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf

from specc.errors import Span, SpecError, SpecWarning
from specc.runtime.tokens import END_OF_INPUT, TokenCheck, TokenShape
from specc.syntax.grammars import ebnf, patterns
from specc.syntax.grammars.automaton import Automaton
from specc.syntax.grammars.characters import EVERYTHING, either_case, letters_of
from specc.syntax.grammars.ebnf import EOF, Expr
from specc.syntax.grammars.lexicon import POP, SPACES, Lexicon, Way
from specc.syntax.ranges import without

DEFAULT_MODE = "DEFAULT_MODE"
SEEN_CHANNELS = ("0", "DEFAULT_TOKEN_CHANNEL")
MOST_RECURSION = 2  # how often a rule is written out within itself
MOST_PARTS = 200_000  # of all patterns, with the rules that they name written out
MOST_PIECES = 3  # that `more` joins into one token, loops aside


@dataclass(frozen=True, eq=False, slots=True)
class Not(Expr):
    """Any character or token but its part, if it has one."""


@dataclass(frozen=True, eq=False, slots=True)
class Commanded(Expr):
    commands: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Rule:
    name: str
    span: Span
    body: Expr
    fragment: bool = False
    mode: str = DEFAULT_MODE
    caseless: bool = False


@dataclass(frozen=True)
class Entry:
    """The alternatives of a rule that have the same commands."""

    name: str
    kind: str | None
    pattern: Expr
    mode: int
    moves: tuple[int, ...]
    more: bool


class Lexer:
    """`words` are the literals of a combined grammar's parser, which make tokens too."""

    def __init__(
        self,
        rules: dict[str, Rule],
        words: list[ebnf.Word],
        caseless: bool,
        modes: list[str],
        given: Mapping[str, str],
    ) -> None:
        self.rules, self.modes, self.given = rules, modes, given
        self.parts, self.open = 0, list[str]()
        self.aliases: dict[str, str] = {}
        for rule in rules.values():
            body = rule.body.parts[0] if isinstance(rule.body, Commanded) else rule.body
            if isinstance(body, ebnf.Word) and not rule.fragment:
                self.aliases.setdefault(body.text, rule.name)
        implicit = [
            Rule(
                self.aliases.setdefault(w.text, w.span.text),
                w.span,
                w,
                caseless=caseless,
            )
            for w in words
            if w.text not in self.aliases
        ]
        tokens = [rule for rule in [*implicit, *rules.values()] if not rule.fragment]
        entries = [entry for rule in tokens for entry in self.entries_of(rule)]
        self.entries = [whole for e in entries for whole in completed(e, entries)]
        self.lexicon = Lexicon()
        if self.entries:
            self.find_ways()

    def kind_of(self, word: ebnf.Word) -> str:
        if word.text not in self.aliases:
            cause = f"no rule of the lexer is just {word.span.text}"
            raise SpecError(cause, word.span, "add one, or name the token")
        return self.aliases[word.text]

    def entries_of(self, rule: Rule) -> Iterator[Entry]:
        groups = defaultdict(list)
        for option in ebnf.options_of(rule.body):
            groups[getattr(option, "commands", ())].append(option)
        for commands, options in groups.items():
            kind, hidden, moves = rule.name, False, list[int]()
            for command, argument in commands:
                kind = argument if command == "type" else kind
                hidden |= command == "skip"
                hidden |= command == "channel" and argument not in SEEN_CHANNELS
                moves += [POP] * (command in ("popMode", "mode"))
                if command in ("mode", "pushMode"):
                    moves.append(self.mode_of(argument, options[0].span))
            pattern = self.written_out(ebnf.choice(rule.span, options), rule.caseless)
            mode, more = self.modes.index(rule.mode), ("more", "") in commands
            yield Entry(
                rule.name, None if hidden else kind, pattern, mode, (*moves,), more
            )

    def mode_of(self, name: str, span: Span) -> int:
        numbered = {str(number): mode for number, mode in enumerate(self.modes)}
        if (name := numbered.get(name, name)) not in self.modes:
            raise SpecError(f"there is no mode {name}", span, f"add `mode {name};`")
        return self.modes.index(name)

    def written_out(self, body: Expr, caseless: bool) -> Expr:
        def change(expr: Expr) -> Expr:
            self.parts += 1
            if self.parts > MOST_PARTS:
                cause = f"the lexer's patterns are over the limit of {MOST_PARTS} parts"
                raise SpecError(cause, expr.span, "let its rules use each other less")
            match expr:
                case ebnf.Word() if caseless:
                    return replace(expr, caseless=True)
                case ebnf.Letters() if caseless:
                    return replace(expr, ranges=either_case(expr.ranges))
                case Commanded() | ebnf.Named():
                    return expr.parts[0]
                case ebnf.Ref(name="EOF"):
                    return ebnf.Token(expr.span, (), EOF)
                case ebnf.Ref():
                    return self.referred(expr)
                case Not():
                    excluded = letters_of(expr.parts[0]) if expr.parts else ()
                    if excluded is None:
                        cause = "only a set of single characters can follow ~"
                        raise SpecError(cause, expr.span, "write one like ~[a-z]")
                    return ebnf.Letters(expr.span, (), without(EVERYTHING, excluded))
            return expr

        return ebnf.mapped(body, change)

    def referred(self, ref: ebnf.Ref) -> Expr:
        if ref.name not in self.rules:
            raise ebnf.undefined(ref.name, ref.span, self.rules)
        if self.open.count(ref.name) == MOST_RECURSION:
            return ebnf.Choice(ref.span, ())
        self.open.append(ref.name)
        rule = self.rules[ref.name]
        pattern = self.written_out(rule.body, rule.caseless)
        self.open.pop()
        return pattern

    def find_ways(self) -> None:
        """A keyword that a name would match is looked up, which keeps the automaton small."""
        entries, lexicon = dict(enumerate(self.entries)), self.lexicon
        patterns.check_names(self.given, {e.kind or e.name for e in self.entries})
        words = {label: word_of(entry.pattern) for label, entry in entries.items()}
        shapes = {label: self.shape(entries[label], words[label]) for label in entries}
        usable = {
            label: entry
            for label, entry in entries.items()
            if words[label] or ebnf.derives(entry.pattern, (), is_certain)
        }
        keywords = {
            label: word
            for label, word in words.items()
            if word
            and not entries[label].mode
            and word.text[1:]
            and word.text[0].isalpha()
        }
        span = self.entries[0].pattern.span
        others = {n: entry for n, entry in usable.items() if n not in keywords}
        probe = Automaton({n: entry.pattern for n, entry in others.items()}, span)
        start = probe.start(n for n, entry in others.items() if not entry.mode)
        covers = {}
        for label, word in keywords.items():
            texts = [word.text, *[word.text.swapcase()] * word.caseless]
            if min(probe.winner(start, text) for text in texts) >= 0:
                covers[label] = probe.winner(start, word.text)
        kept = {n: entry for n, entry in usable.items() if n not in covers}
        automaton = Automaton({n: entry.pattern for n, entry in kept.items()}, span)
        starts = [
            automaton.start(n for n, entry in kept.items() if entry.mode == mode)
            for mode in range(len(self.modes))
        ]
        alphabet = {END_OF_INPUT, *"".join(SPACES)}
        alphabet.update(*(patterns.letters_in(s) for s in shapes.values() if s))
        lexicon.rows = automaton.rows(starts, alphabet)
        checks = self.checks()

        self.taken: dict[tuple[str, bool], int] = {}  # each keyword's first rule
        for label in covers:
            word = keywords[label]
            text = word.text.lower() if word.caseless else word.text
            if (
                label < covers[label]
                and self.taken.setdefault((text, word.caseless), label) == label
            ):
                (lexicon.caseless if word.caseless else lexicon.keywords).append(text)
        for label, entry in usable.items():
            if label <= covers.get(label, label) and shapes[label]:
                check = checks.get(covers.get(label, label), ())
                lexicon.ways += self.ways_of(label, entry, shapes[label], check)
        for kind, regex in self.given.items():
            if not any(way.kind == kind for way in lexicon.ways):
                patterns.refuse_given(
                    kind, regex, self.rules[kind].span if kind in self.rules else span
                )

    def shape(self, entry: Entry, word: ebnf.Word | None) -> TokenShape | None:
        if regex := self.given.get(entry.kind or ""):
            return patterns.shape_of(patterns.pattern_of(regex, entry.pattern.span))
        return patterns.shape_of(word or entry.pattern)

    def checks(self) -> dict[int, TokenCheck]:
        """For each label, the characters that always prolong its token, and that may."""
        rows, states = self.lexicon.automaton, defaultdict(list)
        for label, moves in rows:
            if label >= 0:
                states[label].append(moves)
        checks = {}
        for label, found in states.items():
            maybe = sorted(set[str]().union(*found))
            sure = [
                c for c in maybe if all(c in m and rows[m[c]][0] >= 0 for m in found)
            ]
            mode = self.entries[label].mode
            checks[label] = (
                mode,
                label,
                "".join(sure),
                "".join(c for c in maybe if c not in sure),
            )
        return checks

    def ways_of(
        self, label: int, entry: Entry, shape: TokenShape, check: TokenCheck
    ) -> list[Way]:
        def passes(text: str) -> bool:
            first = (
                self.taken.get(key, label)
                for key in [(text, False), (text.lower(), True)]
            )
            reserved = not entry.mode and min(first) < label
            return not reserved and self.lexicon.end(check, text) == len(text)

        if not check:
            return []
        drawn = filter(passes, patterns.trials(shape))
        if entry.kind:
            texts = [next(drawn, "")]
        else:
            texts = list(filter(passes, SPACES)) or sorted(drawn, key=len)[:1]
        fixed = not entry.kind or (
            isinstance(shape, str) and entry.kind not in self.given
        )
        rest = check, None if fixed else shape, entry.mode, entry.moves
        return [Way(entry.name, entry.kind, text, *rest) for text in texts if text]

    def lacking(self, kinds: Iterable[str]) -> dict[str, str]:
        """Why each of these kinds that has no text has none."""
        made = {way.kind for way in self.lexicon.ways} | {EOF}
        causes: dict[str | None, str] = {}
        for entry in self.entries:
            causes.setdefault(entry.name, "never reaches the parser")
            causes[entry.kind] = "loses each of its texts to an earlier token"
            if (
                not patterns.shape_of(entry.pattern)
                if entry.kind not in made
                else False
            ):
                causes[entry.kind] = "needs a predicate"
        unmade = (kind for kind in kinds if kind not in made)
        return {kind: causes.get(kind, "has no rule in the lexer") for kind in unmade}

    def warnings(self) -> list[SpecWarning]:
        """Of the predicates that cost a token only some of its texts."""
        made = {way.name for way in self.lexicon.ways if way.kind}
        spans = {
            entry.name: part.span
            for entry in self.entries
            for part in ebnf.walk(entry.pattern)
            if isinstance(part, ebnf.Missing) and entry.name in made
        }
        cause = f"a predicate is never run, so what needs it in {', '.join(spans)} is left out"
        return (
            [SpecWarning(cause, min(spans.values(), key=lambda s: s.start))]
            if spans
            else []
        )


def is_certain(leaf: Expr) -> bool:
    return not isinstance(leaf, ebnf.Missing)


def word_of(pattern: Expr) -> ebnf.Word | None:
    """Its one text, if it has one but for case, as with `'select'` or `S E L E C T`."""
    if isinstance(pattern, ebnf.Word):
        return pattern
    if not (isinstance(pattern, ebnf.Sequence) and pattern.parts):
        return None
    sets = [letters_of(part) or () for part in pattern.parts]
    text = "".join(chr(ranges[0][0]) for ranges in sets if ranges)
    for caseless in (False, True):
        words = (ebnf.Word(pattern.span, (), letter, caseless) for letter in text)
        if list(map(letters_of, words)) == sets:
            return ebnf.Word(pattern.span, (), text, caseless)
    return None


def completed(entry: Entry, entries: list[Entry], pieces: int = 1) -> Iterator[Entry]:
    """The entry; or, if it ends with `more`, each whole token that it can begin."""
    if not entry.more:
        yield entry
    elif pieces < MOST_PIECES and entry.moves and entry.moves[-1] != POP:
        span = entry.pattern.span
        after = [other for other in entries if other.mode == entry.moves[-1]]
        inner = ebnf.choice(span, [e.pattern for e in after if e.more and not e.moves])
        loop = ebnf.Repeat(span, (inner,), 0, inf, lazy=True)
        for last in after:
            pattern = ebnf.Sequence(span, (entry.pattern, loop, last.pattern))
            whole = replace(last, pattern=pattern, mode=entry.mode)
            if last.moves or not last.more:
                whole = replace(whole, moves=entry.moves + last.moves)
                yield from completed(whole, entries, pieces + 1)
