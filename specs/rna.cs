# RNA secondary structures in dot-bracket notation. A hairpin has three bases or more.
Structure = Seq(Unpaired: "." | Paired: Stem)
Stem      = "(" * Inside * ")"
Inside    = Hairpin: Seq(".", card >= 3) | Loop: Seq(".") * Stem * Structure
