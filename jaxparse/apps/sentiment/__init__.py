"""What `train` and `eval` do for a sentiment model."""
