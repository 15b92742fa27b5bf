# The tilings of a rectangle by translations of one tile; the size is its area.
# Each is the product of a tiling of its width and a tiling of its height.
@size 864
@tolerance 0
Rectangle = Side * Side
Side = Integers * Seq(Integers \ {1})
