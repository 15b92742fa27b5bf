"""From a system to a module: choose a strategy, make a plan, and write it out."""
