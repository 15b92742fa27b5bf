"""Where the shapes of each kind of picture go."""
