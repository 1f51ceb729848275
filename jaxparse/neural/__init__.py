"""The flax encoder and what is built on it. Needs the [neural] extra."""
