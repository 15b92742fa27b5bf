"""Exact answers: counts, generating functions, closed forms and asymptotics."""
