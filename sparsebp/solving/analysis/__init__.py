"""Ranging, and the trajectories of the methods."""
