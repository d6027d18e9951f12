"""The spread of a model's numbers, which is the commonest cause of numerical trouble."""

from sparsebp.model.problem import Minimisation
from sparsebp.reductions.standard.scaling import extreme_sizes
from sparsebp.solving.context import SolveContext

# Beyond this ratio within one kind of number, fewer digits are left than the tolerance asks for.
_EXTREME = 1e12


def report_ranges(lp: Minimisation, context: SolveContext) -> None:
    """Log the magnitudes of the finite nonzero numbers of each kind, and warn of extreme ones."""
    least, most = extreme_sizes(
        lp.A.data, lp.c, lp.row_lower, lp.row_upper, lp.lower, lp.upper, (lp.Q or lp.A).data
    )
    if context.options.log is None and max(most, 1.0) <= _EXTREME * min(least, 1.0):
        return
    kinds = {
        "matrix": extreme_sizes(lp.A.data),
        "costs": extreme_sizes(lp.c),
        "row bounds": extreme_sizes(lp.row_lower, lp.row_upper),
        "column bounds": extreme_sizes(lp.lower, lp.upper),
    }
    if lp.Q is not None:
        kinds["Q"] = extreme_sizes(lp.Q.data)
    spans, extreme = [], []
    for kind, (least, most) in kinds.items():
        wide = most > _EXTREME * least or most > _EXTREME or least < 1 / _EXTREME
        if most and (wide or context.options.log is not None):
            spans.append(f"{kind} {least:.0e} to {most:.0e}")
            if wide:
                extreme.append(spans[-1])
    context.say(f"Ranges: {', '.join(spans) or 'no nonzero numbers'}")
    if extreme:
        advice = "if the solve is slow or fails, choose other units or drop bounds that stand for infinity"
        context.warnings.append(f"extreme coefficient ranges ({', '.join(extreme)}); {advice}")
