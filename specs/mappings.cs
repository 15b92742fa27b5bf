# Functions from 1..n to itself: a set of cycles, with a tree hanging at each point.
@labelled
Mapping = Set(Cycle(Tree))
Tree    = Z * Set(Tree)
