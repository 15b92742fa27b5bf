# DNA with 60% of G and C, and no EcoRI site (GAATTC)
# Each rule is named for how much of that motif has just been read.
@size 1000
@frequency "G" = 0.3
@frequency "C" = 0.3
Dna   = Epsilon | "A" * Dna | "C" * Dna | "G" * G | "T" * Dna
G     = Epsilon | "A" * GA  | "C" * Dna | "G" * G | "T" * Dna
GA    = Epsilon | "A" * GAA | "C" * Dna | "G" * G | "T" * Dna
GAA   = Epsilon | "A" * Dna | "C" * Dna | "G" * G | "T" * GAAT
GAAT  = Epsilon | "A" * Dna | "C" * Dna | "G" * G | "T" * GAATT
GAATT = Epsilon | "A" * Dna             | "G" * G | "T" * Dna
