"""From the model to what a method works on: presolve, folding, and the scaled standard form."""
