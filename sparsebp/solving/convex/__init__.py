"""The solve of an LP or a convex QP."""
