"""What is built on the parser, each in a folder of its own."""
