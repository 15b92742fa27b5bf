"""Helpers that know no grammar. A module gets a copy of each one that its code names.

They are plain Python 3.9 with no dependency, and their top-level names are unique.
"""
