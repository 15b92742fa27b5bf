# Permutations as sets of cycles, in Maple's notation.
[S, {S = Set(Cycle(Z))}, labelled]
