# Binary necklaces: words up to rotation.
Necklace = Cycle("a" | "b")
