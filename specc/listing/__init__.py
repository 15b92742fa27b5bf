"""Every object of a size, once, with memory that depends on the size alone.

`orders` says what it is to put a class in order: a first object, and the one after any
other. `simple`, `pairs`, `symmetric` and `free_trees` do that for each constructor.
`catalogue` says which order is whose, and `samples` turns the objects into samples.
"""
