# Motzkin trees: each node has no child, one, or two. The size is the number of nodes.
Tree = Leaf: Z | Unary: Z * Tree | Binary: Z * Tree * Tree
