# A number as a product of factors over 1, whose order matters
@size 1e200
Factorization = Seq(Integers \ {1})
