# Dotted names such as os.path.join, a tenth of whose characters are dots
@size 30
@frequency "." = 0.1
Path = Regex("[a-z_][a-z0-9_]*(\.[a-z_][a-z0-9_]*)*")
