"""Regular languages, drawn by walking an automaton."""
