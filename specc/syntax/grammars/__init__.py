"""The readers of grammars that were written for parsers: Lark, ANTLR 4 and ABNF."""
