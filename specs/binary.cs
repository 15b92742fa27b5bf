# Binary trees. The size is the number of inner nodes: leaves add nothing.
Tree = Leaf: 1 | Node: Z * Tree * Tree
