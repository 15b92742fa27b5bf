"""Sets without repeats, as a looser class that a search on counts can draw."""
