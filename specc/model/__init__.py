"""The code that generated modules are made of.

Every file here uses the standard library alone, runs on Python 3.9, and is spliced
whole into the modules that need it, so top-level names are unique across the package.
"""
