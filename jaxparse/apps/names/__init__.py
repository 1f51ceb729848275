"""Names of persons, places and organisations, in text with or without spaces."""
