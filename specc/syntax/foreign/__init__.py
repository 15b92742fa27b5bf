"""Readers for the formats of other samplers."""
