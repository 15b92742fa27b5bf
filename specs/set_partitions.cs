# Partitions of 1..n into blocks.
@labelled
Partition = Set(Block)
Block     = Set(Z, card >= 1)
