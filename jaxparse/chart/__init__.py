"""The jitted kernel: spans, beams, back-pointers and batching."""
