"""What a caller sees: requests, seeds, views of an object, and the script."""
