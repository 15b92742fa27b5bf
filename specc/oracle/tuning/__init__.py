"""The weights that `@frequency` and `@cover` ask for."""
