"""Who thinks what about what: expressions, their targets and their holders."""
