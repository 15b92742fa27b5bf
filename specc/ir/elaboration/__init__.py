"""From forms to expressions: names, arguments and substitutions."""
