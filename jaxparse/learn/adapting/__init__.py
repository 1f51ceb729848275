"""Improving an existing model with a user's labels."""
