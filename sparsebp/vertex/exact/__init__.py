"""The simplex method in rational arithmetic, which proves a basis optimal or mends it."""
