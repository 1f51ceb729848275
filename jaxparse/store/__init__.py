"""What is kept on disk: the model file with its versioned parts, and checkpoints."""
