"""The search's rarer paths, each at a size where a fault in it would show."""

from classes import assert_draws


def test_a_null_is_a_letter_like_any_other():
    assert_draws(r'S = Regex("(\x00|ab)*")', 6)
