"""Rules, the polarity model, and their form as tensors and as a file."""
