"""Given data, parameters: where to look, the searches, the result and its uncertainty."""
