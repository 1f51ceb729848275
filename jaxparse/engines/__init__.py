"""What finds a text's best tree, behind one small interface."""
