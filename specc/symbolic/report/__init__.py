"""What `analyze` says and plots."""
