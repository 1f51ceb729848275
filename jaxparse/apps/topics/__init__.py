"""What each clause of a text is about: topics from names, from examples, or from the texts themselves."""
