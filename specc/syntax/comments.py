"""Comments inside comments, which a lexer's regular expressions cannot match."""

import re
from typing import NamedTuple


def blank(text: str) -> str:
    """Spaces that keep every line and column in its place."""
    return re.sub(".", " ", text)


class Comments(NamedTuple):
    """`hiding` matches what an opener means nothing in: literals and line comments."""

    opener: str
    closer: str
    hiding: str

    def blanked(self, text: str) -> str:
        """The text without the comments that hold others."""
        opener, closer = re.escape(self.opener), re.escape(self.closer)
        outside = re.compile(f"{opener}|{self.hiding}")
        inside = re.compile(f"{opener}|{closer}")
        pieces, done, at = list[str](), 0, 0
        while first := outside.search(text, at):
            at, depth = first.end(), int(first[0] == self.opener)
            nested = False
            while depth and (mark := inside.search(text, at)):
                depth += 1 if mark[0] == self.opener else -1
                at, nested = mark.end(), nested or depth > 1
            if depth:
                break
            if nested:
                pieces += text[done : first.start()], blank(text[first.start() : at])
                done = at
        return "".join([*pieces, text[done:]])
