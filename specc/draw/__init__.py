"""Pictures: a `System` and one of its values in, SVG or DOT out.

`parts` takes the value apart, `looks` chooses a kind of picture from the grammar, and
`compose` has `trees`, `rings`, `words` or `diagrams` lay out a `Figure` for `svg`.
"""

STYLES = ("auto", "tree", "ring", "word", "path", "walk")
