"""ABNF, whose sizes are in characters."""

import re

import pytest

import specc

FROM_AN_RFC = """
   Address  = Part *("." part)   ; a comment
              [ %s"#X" ]
   part     = 1*3DIGIT

Someone                     Standards Track                    [Page 5]
\f
RFC 9999                        Addresses                   January 2008

   PART     =/ "v" 2HEXDIG
            / %x21.21
"""


def counts(text, n):
    return specc.count(text, n, format="abnf")


@pytest.mark.parametrize(
    "grammar, wanted",
    [
        ('a = "ab" / %s"c-" / %i"1"', [0, 1, 5]),
        ("a = %x41-43 / %d66 / %b1111010", [0, 4, 0]),
        ("a = *2BIT", [1, 2, 4, 0]),
        ("a = 2*BIT", [0, 0, 4, 8]),
        ('a = 2BIT [","]', [0, 0, 4, 4, 0]),
        ("a = HEXDIG / CRLF", [0, 22, 1]),
        ('a = DIGIT\ndigit = "7"', [0, 1]),
        ('a = DIGIT\ndigit =/ "_"', [0, 11]),
        ('a = "" / 0<anything> "+"', [1, 1]),
        ('a = *(["+"])', [1, 1, 1]),
        ('a = b / "+"\nb = a / "-"', [0, 2, 0]),
        ("a = %xD7FF-E000", [0, 2]),
    ],
)
def test_counts(grammar, wanted):
    assert counts(grammar, len(wanted) - 1) == wanted


def test_text_pasted_from_an_rfc():
    module = specc.load(FROM_AN_RFC, format="abnf", start="ADDRESS", size=30)
    part = "([0-9]{1,3}|[vV][0-9a-fA-F]{2}|!!)"
    texts = [sample.text for sample in module.samples(100, seed=1)]
    assert all(re.fullmatch(rf"{part}(\.{part})*(#X)?", text) for text in texts)
    assert all(27 <= len(text) <= 33 for text in texts)
    assert all(piece in "".join(texts) for piece in ["v", "V", "!!", "#X"])


def test_prose_is_left_out_unless_it_is_given_a_pattern():
    grammar = 'a = "+" / host\nhost = <a host, see RFC 3986>'
    with pytest.warns(specc.SpecWarning, match="is prose, so what needs it in host"):
        assert counts(grammar, 2) == [0, 1, 0]
    assert specc.count(grammar, 2, format="abnf", tokens={"Host": "[ab]c"}) == [0, 1, 2]


@pytest.mark.parametrize(
    "grammar, remedy", [('a = "1" | "2"', "write /"), ("a = 1#BIT", "the list out")]
)
def test_the_signs_of_older_notations_are_explained(grammar, remedy):
    with pytest.raises(specc.SpecError, match=remedy):
        counts(grammar, 1)
