"""The encoder, and what learns or parses with it. It needs the `neural` extra."""
