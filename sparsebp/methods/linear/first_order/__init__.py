"""`pdhg`, which factors nothing."""
