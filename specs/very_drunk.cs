# The very drunk man's walk in the quarter plane (Bodini, Gardy and Roussel). Along each
# axis it is a Dyck path with no three equal steps in a row. The size is half its length.
Walk = Hadamard(Path, Path)
Path = 1 + Up*Down*Path + Up*Up*Down*Down*Path + Up*Up*Down*Path*Up*Down*Down*Path
Up   = "u"
Down = Atom("d", 0)
