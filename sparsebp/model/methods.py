"""The table of the methods: what each solves, its options, and its default tolerance."""

from typing import NamedTuple


class MethodFacts(NamedTuple):
    tol: float
    # Whether it is the paper's. Those keep to its Gram matrix, on CHOLMOD, and only estimate their
    # multipliers.
    from_paper: bool
    # Whether it takes QPs and NLPs too, and whether it then calls the Hessian.
    nonlinear: bool = True
    uses_hessian: bool = True
    # Whether it factors a matrix. One that does not converges linearly, and has multipliers only to its
    # tolerance.
    factors: bool = True
    # The options that mean something to some methods only.
    options: tuple[str, ...] = ()


# The first is the default.
METHOD_TABLE = {
    "primal-dual": MethodFacts(1e-8, from_paper=False),
    "stable": MethodFacts(
        1e-7,
        from_paper=True,
        uses_hessian=False,
        options=("transform", "tau", "step", "slack_free", "integrator"),
    ),
    "dikin": MethodFacts(1e-7, from_paper=True, nonlinear=False),
    "newton": MethodFacts(1e-7, from_paper=True, options=("transform", "tau", "step", "alpha")),
    "pdhg": MethodFacts(1e-6, from_paper=False, nonlinear=False, factors=False),
}
