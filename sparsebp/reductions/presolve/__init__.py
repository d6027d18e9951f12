"""Reductions of an LP or a QP, each beside its undo. `reduce.py` applies them."""
