"""Real grammars, beside Grammarinator, Hypothesis's `from_lark` and dharma.

GRAMMARS names a folder with antlr/{java8,sqlite,tsql}/ from github.com/antlr/grammars-v4.
PEER_PYTHON must have grammarinator and dharma. BUDGET scales the time of each timing.
"""

import json
import os
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from importlib.resources import files
from math import inf
from pathlib import Path

from harness import PEER_PYTHON, ROOT, SCRATCH, measure, ratio, table, vendored
from lark import Lark, LarkError
from lark.indenter import PythonIndenter

import specc

GRAMMARS = Path(os.environ.get("GRAMMARS", ROOT.parent / "shared" / "grammars"))
SECONDS = 2 * float(os.environ.get("BUDGET", 1))
PYTHON = Path(str(files("lark")), "grammars", "python.lark")
ANTLR = {  # the folder, the grammar's name and its start
    "Java 8": ("java8", "Java8", "compilationUnit"),
    "SQLite": ("sqlite", "SQLite", "parse"),
    "T-SQL": ("tsql", "TSql", "tsql_file"),
}

# `draw(i)` makes some text and says how much. `count()` says so later, if that is slow.
RATE = """
import json, sys, time
scope = {"count": None}
exec(sys.argv[1], scope)
scope["draw"](-1)
made, start = [], time.process_time()
while not made or time.process_time() - start < float(sys.argv[2]):
    made.append(scope["draw"](len(made)))
seconds = time.process_time() - start
print(json.dumps(sum(map(scope["count"] or int, made)) / seconds))
"""
GRAMMARINATOR = """
import random, sys
sys.path.insert(0, {folder!r})
sys.setrecursionlimit(100_000)
from grammarinator.runtime import RuleSize, simple_space_serializer
from {name}Generator import {name}Generator as Generator
random.seed(1)
def draw(i):
    tree = Generator(limit=RuleSize(depth=100, tokens={size})).{start}()
    return simple_space_serializer(tree), tree
def count(made):
    return sum(1 for _ in made[1].tokens())
"""
FROM_LARK = """
from hypothesis import HealthCheck, given, seed, settings, strategies
from hypothesis.extra.lark import from_lark
from lark import Lark, LarkError
from lark.indenter import PythonIndenter
parser = Lark.open({path!r}, parser="lalr", start="file_input", postlex=PythonIndenter())
layout = dict.fromkeys(["_INDENT", "_DEDENT"], strategies.just(""))
strategy = from_lark(parser, explicit=layout)
def draw(i):
    texts = []
    @seed(i)
    @settings(max_examples=25, deadline=None, suppress_health_check=HealthCheck)
    @given(strategy)
    def collect(text):
        texts.append(text)
    collect()
    return sum(map(len, texts))
"""
DHARMA = """
import logging, os, random, sys, dharma
from dharma.core.dharma import DharmaMachine
logging.disable()
random.seed(1)
sys.setrecursionlimit(100_000)
machine = DharmaMachine()
machine.process_settings(open(os.path.join(os.path.dirname(dharma.__file__), "settings.py")))
machine.process_grammars([open({path!r})])
draw = lambda i: machine.generate_content()
count = lambda text: len(text.split())
"""


def rate(setup: str, python: str = sys.executable) -> float:
    """How much is made in a second; 0 if the process fails or runs out of time."""
    command = [python, "-c", RATE, setup, str(SECONDS)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=30)
    except subprocess.TimeoutExpired:
        return 0
    if done.returncode:
        print("failed:", done.stderr[-300:], file=sys.stderr)
        return 0
    return float(json.loads(done.stdout.splitlines()[-1]))


def ours(path: Path, start: str, size: int, tolerance: float, unit: str) -> float:
    return rate(
        f"{vendored(path, start=start, size=size)}\n"
        f"samples = module.samples(10**9, {size}, {tolerance}, seed=1)\n"
        "def draw(i):\n"
        "    sample = next(samples)\n"
        "    characters, tokens = len(sample.text), sample.size\n"
        f"    return {unit}"
    )


def parser_file(title: str) -> Path:
    folder, name, _ = ANTLR[title]
    return GRAMMARS / "antlr" / folder / f"{name}Parser.g4"


def processing(title: str) -> str:
    """Code that runs `grammarinator-process` on a grammar."""
    parser = str(parser_file(title))
    command = [
        str(Path(PEER_PYTHON).with_name("grammarinator-process")),
        "--no-actions",
    ]
    command += [parser.replace("Parser.g4", "Lexer.g4"), parser, "-o", SCRATCH.name]
    return f"import subprocess; subprocess.run({command!r}, check=True)"


def generator(title: str, size: int) -> str:
    _, name, start = ANTLR[title]
    return GRAMMARINATOR.format(folder=SCRATCH.name, name=name, start=start, size=size)


def python_parser() -> Lark:
    options = {"parser": "lalr", "start": "file_input", "postlex": PythonIndenter()}
    return Lark.open(str(PYTHON), **options)


def dharma_grammar() -> str:
    """Python's rules, with its name for each token that is no literal."""
    parser, rules = python_parser(), {}
    texts = {
        t.name: t.pattern.value for t in parser.terminals if t.pattern.type == "str"
    }
    names = {rule.origin.name: f"r{n}" for n, rule in enumerate(parser.rules)}
    for rule in parser.rules:
        words = [
            texts.get(s.name, s.name) if s.is_term else f"+{names[s.name]}+"
            for s in rule.expansion
        ]
        rules.setdefault(names[rule.origin.name], []).append(" ".join(words) or "\\n")
    lines = ["%section% := value"]
    for name, alternatives in rules.items():
        lines += ["", f"{name} :=", *(f"\t{text}" for text in alternatives)]
    lines += [
        "",
        "%section% := variance",
        "",
        "main :=",
        f"\t+{names['file_input']}+",
        "",
    ]
    path = Path(SCRATCH.name, "python.dg")
    path.write_text("\n".join(lines))
    return str(path)


def alternatives_seen(**options: object) -> str:
    """By Lark's parser, which multiplies optional parts out into alternatives."""
    parser, seen = python_parser(), set()
    callbacks = parser.parser.parser.parser.callbacks
    callbacks.update(
        {rule: lambda _, rule=rule: seen.add(rule) for rule in parser.rules}
    )
    module = specc.load(PYTHON, start="file_input", size=200, **options)
    for sample in module.samples(200, seed=1):
        with suppress(LarkError):
            parser.parse(sample.text)
    return f"{len(seen)} of {len(parser.rules)} ({len(seen) / len(parser.rules):.0%})"


def versus(title: str, fast: float, slow: float) -> list[str]:
    return [title, f"{fast:,.0f}", f"{slow:,.0f}", ratio(fast or inf, slow or inf)]


def against_grammarinator() -> Iterator[str]:
    yield (
        "Tokens a second, as text, after a first sample. specc keeps within 10% of the "
        "size. Grammarinator has only an upper limit, and gets that size as its limit."
    )
    rows = []
    for title in ["Java 8", "SQLite"]:
        measure(processing(title), "pass", 1)
        for size in [200, 2000]:
            fast = ours(parser_file(title), ANTLR[title][2], size, 0.1, "tokens")
            slow = rate(generator(title, size), PEER_PYTHON)
            rows.append(versus(f"{title}, {size:,} tokens", fast, slow))
    yield table(["grammar", "specc", "Grammarinator", "faster by"], rows)

    yield "From T-SQL's files to a first text."
    path = f"__import__('pathlib').Path({str(parser_file('T-SQL'))!r})"
    first = measure(
        "", f"import specc; specc.load({path}, size=200).sample(seed=1).text", 1
    )
    code = f"{processing('T-SQL')}\n{generator('T-SQL', 200)}\ndraw(0)"
    peer = measure("", code, 1, python=PEER_PYTHON)
    row = [first, peer, ratio(first.seconds, peer.seconds)]
    yield table(["specc", "Grammarinator", "as long"], [row])


def report() -> Iterator[str]:
    yield "## Real grammars"
    if parser_file("T-SQL").exists():
        yield from against_grammarinator()
    yield (
        "Lark's grammar of Python, at 200 tokens ±10%. The peers aim at no size, and "
        "dharma draws no token's text."
    )
    characters = ours(PYTHON, "file_input", 200, 0.1, "characters")
    tokens = ours(PYTHON, "file_input", 200, 0.1, "tokens")
    hypothesis = rate(FROM_LARK.format(path=str(PYTHON)))
    dharma = rate(DHARMA.format(path=dharma_grammar()), PEER_PYTHON)
    rows = [
        versus("characters a second, beside `from_lark`", characters, hypothesis),
        versus("tokens a second, beside dharma", tokens, dharma),
    ]
    yield table(["", "specc", "the peer", "faster by"], rows)

    near, exact = (ours(PYTHON, "file_input", 2000, t, "tokens") for t in (0.1, 0))
    with warnings.catch_warnings(action="ignore"):
        covered, uniform = alternatives_seen(), alternatives_seen(cover=False)
    rows = [
        ["alternatives seen in 200 samples of 200 tokens", covered],
        ["the same with `--no-cover`", uniform],
        ["exactly 2,000 tokens, against ±10%", ratio(near or inf, exact or inf)],
    ]
    yield table(["Python", "measured"], rows)


if __name__ == "__main__":
    print(*report(), sep="\n\n")
