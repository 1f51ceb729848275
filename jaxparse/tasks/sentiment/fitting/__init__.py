"""One step, one objective and one loop, for every grammar."""
