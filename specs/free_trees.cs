# Free trees: unlabelled, with no root and no order among a vertex's neighbours.
Tree = FreeTree(Z)
