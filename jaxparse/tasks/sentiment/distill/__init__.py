"""A fine-tuned encoder labels texts for a grammar to learn from."""
