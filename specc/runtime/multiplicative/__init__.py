"""Helpers for classes whose sizes multiply. A size n is measured in bits, as log2 n."""
