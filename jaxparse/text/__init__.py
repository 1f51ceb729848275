"""Tokens with offsets, sentences and the vocabulary."""
