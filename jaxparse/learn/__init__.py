"""Learning a sentiment grammar: labelled texts, a starting grammar, and one loop of steps."""
