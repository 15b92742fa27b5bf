"""The series of a class whose sizes multiply, for the oracle and for counting."""
