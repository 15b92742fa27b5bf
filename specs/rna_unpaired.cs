# RNA secondary structures in dot-bracket notation, with 40% of the bases unpaired
@size 200
@frequency "." = 0.4
Structure = Seq(Unpaired: "." | Paired: Stem)
Stem      = "(" * Inside * ")"
Inside    = Hairpin: Seq(".", card >= 3) | Loop: Seq(".") * Stem * Structure
