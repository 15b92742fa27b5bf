"""Hadamard products, and balanced words and necklaces.

Each has a sampler for every exact size (`exact`) and often a law of sizes (`laws`). They
serve it as the whole class (`family`) and inside other constructors (`inner`).
"""
