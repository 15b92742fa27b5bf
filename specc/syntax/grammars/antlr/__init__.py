"""The reader for the grammars of ANTLR 4, and what it knows of their lexer."""

from specc.syntax.grammars.antlr.reader import read

__all__ = ["read"]
