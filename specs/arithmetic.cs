# Arithmetic expressions that Python can evaluate. The size is the number of characters.
@size 30
Expr  = Num: Digit
      | Neg: "-" * Expr
      | Add: "(" * Expr * "+" * Expr * ")"
      | Mul: "(" * Expr * "*" * Expr * ")"
Digit = "0" | "1"
