# Involutions: permutations whose cycles have one or two elements.
@labelled
Involution = Set(Cycle(Z, card <= 2))
