"""Where a grammar comes from: counts of labelled text, the operators of a language, or an existing model."""
