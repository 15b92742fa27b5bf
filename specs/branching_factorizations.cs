# Binary trees with a number over 1 at each leaf; the size is their product
@size 1e200
@tolerance 0.5
Tree = Leaf: Integers \ {1} | Node: Tree * Tree
