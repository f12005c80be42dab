"""Published recipes that need no trained model."""
