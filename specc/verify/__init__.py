"""The evidence that a generated module draws what it should: see `audit.findings`."""
