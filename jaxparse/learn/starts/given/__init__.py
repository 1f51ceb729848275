"""Fitting a grammar whose rules and ranker are given: a language's operators, or an existing model."""
