# Necklaces with beads of three colours, in the ratio 1 : 2 : 3.
Necklace = BalancedCycle(red: 1, green: 2, blue: 3)
