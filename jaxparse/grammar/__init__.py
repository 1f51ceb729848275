"""Rules and the dictionary, and their form as dense arrays. It needs NumPy alone."""
