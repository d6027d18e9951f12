"""The primal-dual extension on an NLP."""
