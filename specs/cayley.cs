# Cayley trees: rooted and labelled. There are n^(n-1) of size n.
@labelled
Tree = Z * Set(Tree)
