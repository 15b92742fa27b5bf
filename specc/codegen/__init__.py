"""From a plan to the text of a module. This stage decides nothing."""
