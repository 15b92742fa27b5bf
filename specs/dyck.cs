# Dyck words: balanced brackets. The size is the length, so it is even.
Word = Seq("(" * Word * ")")
