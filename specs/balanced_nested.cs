# A necklace of balanced necklaces. In a large one, a single necklace has nearly all beads.
Necklaces = Cycle(BalancedCycle(black: 1, white: 1))
