"""Cone programs: their form, and what each status means for them."""
