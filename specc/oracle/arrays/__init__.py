"""Systems as sparse arrays of floats: for thousands of rules, and for tuning weights."""
