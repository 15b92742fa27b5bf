# 2-3 trees by their leaves, which all lie at one depth: a tree is a leaf, or a
# shorter tree with two or three leaves put in place of each of its own.
Tree = Leaf: Z | Grown: Subst(Two: Z * Z | Three: Z * Z * Z, Tree)
