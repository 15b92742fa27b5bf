# Necklaces with as many black beads as white ones.
Necklace = BalancedCycle(black: 1, white: 1)
