"""The test of a Kuhn-Tucker point for negative curvature or a distant descent."""
