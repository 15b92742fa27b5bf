"""From a checked system to a plan: which sampler serves which sizes, and its constants."""
