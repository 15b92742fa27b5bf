# A number as a product of factors over 1, in any order
@size 1e200
Factorization = Set(Integers \ {1})
