"""Searches that a module holds as a few functions of its own, for small classes."""
