# The classical drunkard's walk in the quarter plane: a Dyck path along each axis.
# The size is half its length.
Walk = Hadamard(Path, Path)
Path = 1 + Up * Path * Down * Path
Up   = "u"
Down = Atom("d", 0)
