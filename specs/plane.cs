# Plane trees: each node has a sequence of children.
Tree = Z * Seq(Tree)
