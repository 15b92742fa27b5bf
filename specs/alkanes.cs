# Alkanes with one carbon singled out, by their number of carbons. It has four bonds,
# and each alkyl group has three more; hydrogen takes those that are left.
Alkane = "C" * Set(Alkyl, card <= 4)
Alkyl  = "C" * Set(Alkyl, card <= 3)
