"""The Conic Benchmark Format (Friberg, 2014)."""
