"""Generating functions in SymPy: their equations, solutions and singularities."""
