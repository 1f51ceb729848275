"""BERT in flax, wordpieces and packing. Needs the [neural] extra."""
