"""From the user's model to the one that a method sees, and back."""
