"""Scaling, and the standard forms on which the methods work."""
