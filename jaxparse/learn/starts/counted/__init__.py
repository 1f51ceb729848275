"""A start from nothing: fragments are counted, and rules are found, in the labelled text."""
