# Partitions of the integer n: a multiset of parts, each written in unary.
Partition = Set(Part)
Part      = Seq(Z, card >= 1)
