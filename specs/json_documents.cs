# JSON documents over a small alphabet. A keyword counts as one atom, like a character.
Value  = Null: "null" | Bool: ("true" | "false") | Num: Digit | Str: String
       | Array: "[" * Items * "]" | Object: "{" * Pairs * "}"
Items  = 1 | Value * Seq("," * Value)
Pairs  = 1 | Pair * Seq("," * Pair)
Pair   = String * ":" * Value
String = "\"" * Seq("a", card <= 3) * "\""
Digit  = "0" | "1"
