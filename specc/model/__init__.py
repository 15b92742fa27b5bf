"""The compiler's model of a class: its series for counts, and its terms for values."""
