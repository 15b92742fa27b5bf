"""From free draws to an exact size, or to counts near their targets."""
