# Lambda terms with de Bruijn indices, in the natural size: every constructor counts 1.
Term  = Var: Index | Abs: Z * Term | App: Z * Term * Term
Index = Zero: Z | Succ: Z * Index
