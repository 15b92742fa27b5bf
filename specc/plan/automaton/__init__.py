"""The sampler of a large rational class, and the filter on a pattern's strings."""

from specc.plan.automaton.filters import filters_for
from specc.plan.automaton.section import automaton_for, suits_automaton

__all__ = ["automaton_for", "filters_for", "suits_automaton"]
