"""The reader for the grammars of Lark, and what it knows of their lexer."""

from specc.syntax.grammars.lark.reader import read

__all__ = ["read"]
