# Pólya trees: rooted, unlabelled, and with no order among a node's children.
Tree = Z * Set(Tree)
