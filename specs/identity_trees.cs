# Identity trees: no node has two equal subtrees, so there is no symmetry at all.
@tolerance 0.1
Tree = Z * PowerSet(Tree)
