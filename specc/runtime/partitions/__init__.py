"""Unlabelled sets whose components are few at each size."""
