"""The JAX engine with leaves from an encoder. It needs the `neural` extra."""
