"""Systems of moderate size in extended precision, from a first solution in floats."""
