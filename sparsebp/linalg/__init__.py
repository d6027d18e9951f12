"""The Gram and augmented systems. The only code that knows CHOLMOD."""
