"""The solve of an NLP or a nonconvex QP, to a local optimum."""
