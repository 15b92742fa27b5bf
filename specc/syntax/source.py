"""Getting the text of a specification, however an editor saved it."""

import codecs
import os
import re
from pathlib import Path

from specc.errors import Source, Span, SpecError, SpecWarning

Spec = str | os.PathLike[str]

MOST_BYTES = 64 << 20  # More is a device or a data file, named by mistake.
MARKS = {  # UTF-32's little-endian mark begins with UTF-16's, so it comes first.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
STRAY = re.compile("[\udc80-\udcff]")  # a byte that `decode` could not read
FILE_NAME = re.compile(r"[^=\n{@#;]+\.(cs|spec|alg|lark|g4|abnf|txt)", re.IGNORECASE)


def source_of(spec: Spec) -> Source:
    """A `str` is the text itself, and a path is a file that holds it."""
    if isinstance(spec, os.PathLike):
        text = tidy(decode(read_bytes(Path(spec))))
        guessed = frozenset(stray.start() for stray in STRAY.finditer(text))
        return Source(STRAY.sub(as_cp1252, text), os.fspath(spec), guessed)
    if not isinstance(spec, str):
        raise TypeError(f"spec must be a str or a Path, not {type(spec).__name__}")
    name = spec.strip()
    if FILE_NAME.fullmatch(name) or ("=" not in name and os.path.isfile(name)):
        raise SpecError(
            f"{name!r} is a file's name, but a str is read as the specification itself",
            remedy=f"pass a Path: pathlib.Path({name!r})",
        )
    return Source(tidy(spec))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        remedy = "give the path of a specification file"
        raise SpecError(f"cannot read {path}: {reason}", remedy=remedy) from None
    if len(data) > MOST_BYTES:
        cause = f"{path} is over the limit of {MOST_BYTES >> 20} MiB"
        raise SpecError(cause, remedy="give the path of a specification file")
    return data


def decode(data: bytes) -> str:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if 0 in data[:2] and len(data) % 2 == 0:  # UTF-16 without its mark
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    return data.decode("utf-8", "surrogateescape")


def as_cp1252(stray: re.Match[str]) -> str:
    """Byte by byte, since a UTF-8 file may have had a cp1252 comment pasted into it."""
    return bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace")


def guess_at(span: Span) -> SpecWarning:
    """A wrong code page does no harm in a comment, but it would change a literal."""
    cause = "this is not UTF-8, so it was read as Windows-1252"
    return SpecWarning(cause, span, "save the file as UTF-8")


def tidy(text: str) -> str:
    return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff"))
