"""From a tree to a checked `System`: names resolved, well founded, its sizes known."""
