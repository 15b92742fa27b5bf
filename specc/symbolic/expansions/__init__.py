"""Singularity analysis: from the behaviour near each singularity to the growth of counts."""
