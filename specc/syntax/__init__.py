"""From text to a tree with source spans. There is one reader for each input format."""
