"""Exact counts, and coefficients to many digits."""
