"""Sentiment: a grammar from labelled texts, by one of several recipes."""
