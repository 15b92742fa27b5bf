"""The plan for a class whose sizes multiply (Bodini and Lumbroso 2012)."""
