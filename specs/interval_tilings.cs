# The tilings of an interval by translations of one tile; the size is its length.
# examples/factorizations/tilings.py turns a value into the tile and its translations.
@size 48
@tolerance 0
Tiling = Integers * Seq(Integers \ {1})
