"""Files as editors save them."""

import codecs
import warnings
from unicodedata import normalize

import pytest

import specc

TEXTS = {
    "cs": '# Café – trees\n@size 3\nForêt = "a" * Seq(Forêt,\n card <= 2)\n  + Z * Z\n',
    "spec": "// Café – trees\nset max 3\nT ::= <z> * SEQ(T)\n  + <z^2>\n",
    "alg": "-- Café – trees\n@size 3\nT = N [T]\n  | L (2).\n",
}
COUNTS = {"cs": [0, 1, 2, 3, 7], "spec": [0, 1, 2, 3, 8], "alg": [0, 1, 2, 3, 8]}


def replacing(old, new):
    return lambda text: text.replace(old, new).encode()


SAVED = {
    "UTF-8": str.encode,
    "its mark": lambda text: text.encode("utf-8-sig"),
    "its mark twice": lambda text: codecs.BOM_UTF8 + text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 LE, no mark": lambda text: text.encode("utf-16-le"),
    "UTF-16 BE, no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "cp1252 comment": lambda text: text.encode().replace("é –".encode(), b"\xe9 \x96"),
    "GBK comment": lambda text: text.encode().replace(b"trees", "树木".encode("gbk")),
    "accents apart": lambda text: normalize("NFD", text[:25]).encode()
    + text[25:].encode(),
    "CRLF": replacing("\n", "\r\n"),
    "CR": replacing("\n", "\r"),
    "CRCRLF": replacing("\n", "\r\r\n"),
    "no-break spaces": replacing(" ", "\xa0"),
    "tabs": replacing(" ", "\t"),
    "blank lines": replacing("\n", " \n \n"),
    "no final line end": lambda text: text.rstrip().encode(),
    "a final Ctrl-Z": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("extension", TEXTS)
def test_the_class_is_the_same(tmp_path, extension, way):
    path = tmp_path / f"a copy (2) é.{extension}"
    path.write_bytes(SAVED[way](TEXTS[extension]))
    with warnings.catch_warnings(action="error"):
        assert specc.count(path, 4) == COUNTS[extension]


def test_the_module_is_the_same(tmp_path):
    path, modules = tmp_path / "trees.cs", set()
    for way in ("UTF-8", "UTF-16", "cp1252 comment", "no final line end"):
        path.write_bytes(SAVED[way](TEXTS["cs"]))
        modules.add(specc.compile(path))
    assert len(modules) == 1


@pytest.mark.parametrize("way", ["its mark", "UTF-16", "CR", "CRCRLF"])
def test_the_place_of_an_error_is_the_same(tmp_path, way):
    path = tmp_path / "trees.cs"
    path.write_bytes(SAVED[way]("A = B\nB = Z * C\n"))
    with pytest.raises(specc.SpecError) as caught:
        specc.count(path, 1)
    assert (caught.value.line, caught.value.column) == (2, 9)


def test_a_guess_at_a_literal_is_not_silent(tmp_path):
    path = tmp_path / "letters.cs"
    path.write_bytes('# é\r\nA = "a" * "é"\r\n'.encode("cp1252"))
    with pytest.warns(specc.SpecWarning, match="Windows-1252") as caught:
        assert specc.load(path).sample().text == "aé"
    assert [entry.message.span.text for entry in caught] == ['"é"']
