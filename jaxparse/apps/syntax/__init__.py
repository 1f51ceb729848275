"""Dependency syntax: a tagger and parser over a frozen encoder, and two opinion models built on its trees."""
