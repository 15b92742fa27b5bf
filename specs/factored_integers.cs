# A uniformly random integer, together with its prime factors
@size 1e30
Number = Set(Primes)
