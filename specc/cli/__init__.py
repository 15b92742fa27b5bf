"""The `specc` command: its subcommands, and the flags and output that they share."""
