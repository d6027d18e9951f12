"""The tolerances of the tests behind each status. The manual gives the tests.

A stage of the solver may have thresholds of its own, but they decide only what is put to these tests.
"""

# `optimal`

# A violation may be this many times the tolerance of the gap, but no more than the limit.
FEASIBILITY_FACTOR, FEASIBILITY_LIMIT = 10, 1e-6
# The weight of a sum's own terms, Σ|a_ij x_j|, in the scale against which its violation is measured. At the
# default tolerances a large sum thus gets at most 1e-12 of its terms, the rounding error of a long sum.
TERMS = 1e-6
# The same for an NLP, whose functions are evaluated with an unknown error.
NONLINEAR_TERMS = 1e-3
# Storing a point and its multipliers as doubles can change a sum by this share of its terms.
STORAGE_ROUNDING = 1e-15
# A bound is distant beyond this many times 1 + |value|. It may well stand for no bound at all.
DISTANT = 1e3
# A multiplier below this share of the feasibility tolerance is not multiplied by a distant bound.
NEGLIGIBLE_MULTIPLIER = 1e-3
# A row is judged against its own size, but never against less than this share of its natural size.
LEAST_OWN_SIZE = 1e-6
# A bound below this share of its row's natural size is the rounding error of a 0.
ZERO_BOUND = 1e-14
# Whatever the size of its bound or terms, an NLP's row is violated by at most this many times the tolerance
# of feasibility, beyond rounding. That is Ipopt's limit of 1e-4 at a tolerance of 1e-6.
LARGEST_ROW_SCALE = 100
# An NLP's objective is magnified if its value and its changes nearby are all below this size.
SMALL_OBJECTIVE = 1e-2
# Above the first size, rounding can exceed the tolerance. After a stall it is then judged at the second.
HUGE_OBJECTIVE, REDUCED_OBJECTIVE = 1e7, 1e3
# An inexact derivative or row may be off by this many times its estimated error.
DERIVATIVE_MARGIN = 2
# Derivatives whose error leaves a larger relative gap than this support no claim of optimality.
LEAST_ACCURACY = 0.1

# Convexity

# Q's diagonal may be raised by the first share, which is the rounding of its factor. Up to the second is
# allowed if the gain that this can hide, at the size that x may have, is below the third.
LEAST_CONVEXITY_ALLOWANCE, MOST_CONVEXITY_ALLOWANCE, HIDDEN_GAIN = 2e-13, 1e-8, 1e-7

# The confirmation of an optimum

# A larger violation, or reduced cost of the wrong sign, has passed only by the size of its terms.
BARE_RESIDUAL = 1e-6
# On the scaled model, a reduced cost of the wrong sign below this share of the tolerance, or below the floor,
# is no sign of a better point far away.
CONFIRMING_SHARE, CONFIRMING_FLOOR = 1e-5, 1e-12
# A free column can go any distance, and its reduced cost falls to rounding unless columns are nearly
# dependent.
# Where crossover can settle the doubt, it counts this many times.
WEIGHT_IF_FREE = 100
# The paper's methods only estimate their multipliers, worst for the columns at a bound. Holding those to
# the same level would cost a tenth more iterations on Netlib.
WEIGHT_AT_A_BOUND = 1e-3
# An optimum that cannot be confirmed is withdrawn if it misses the confirming level by more than this factor.
MOST_DOUBT = 1e3
# If rounding the point alone opens a larger gap, its multipliers may be exploiting the rounding of the data.
MOST_SENSITIVITY = 1e-2
# At a vertex, a scaled violation above this leaves in doubt what the method could not confirm.
CLEAR_VIOLATION = 1e-14
# Values that differ by more than this many times the tolerance cannot both be optimal.
AGREEMENT = 10

# `infeasible` and `unbounded`

# A sum this small beside its own terms is rounding error, and counts as 0.
ROUNDING = 1e-13
# What a certificate proves must be at least this share of the terms that make it up.
MARGIN = 1e-9
# A smaller share will do if it is far above rounding, and above what was counted as 0 by this factor.
THIN_MARGIN, ABOVE_DROPPED = 2e-14, 100
# A conflict of up to this many units of each row is the rounding of the data, as `rounded_data.py` says.
# A ray of improvement with a thin margin must gain as much, unless nearly dependent columns explain it.
DATA_ROUNDING = 1e-7
# Negative curvature must be this share of its terms: ten times what counts as 0.
CURVATURE_MARGIN = 1e-12
# An error ε in a ray d shows as ε² in dᵀQd but as ε in the slope. So where dᵀQd vanishes only by
# cancellation, the slope must be well above √ROUNDING.
MARGIN_AFTER_CANCELLATION = 1e-5
# A truly feasible point is taken to lie within this many times the relative violation of x.
ASSUMED_CONDITION = 1e6

# `unbounded`, for an NLP

# x has diverged beyond this many times the size of the start. A method that moves fast gets there in a few
# more steps than to the customary 1e20, and meets any optimum between the two on its way.
DIVERGED = 1e40
# Beyond this many times, rounding hides whatever has the size of the start, and a method may get no further.
# That is divergence too, after this many iterations or a breakdown, if the gap still exceeds the third.
BEYOND_ROUNDING, ITERATIONS_BEYOND, WIDE_GAP = 1e15, 30, 1e-2
# An objective such as -exp(x) overflows long before that; its square does below this value.
LOWEST_OBJECTIVE = -1e150
# Within this many times the size of the start, the rounding of x cannot hide a violation.
MODERATE = 1e3


def feasibility_tolerance(tol: float) -> float:
    """The relative violation allowed: ten times `tol`, but above 1e-6 only if `tol` itself is."""
    return max(tol, min(FEASIBILITY_FACTOR * tol, FEASIBILITY_LIMIT))


def confirming_level(tol: float) -> float:
    return max(CONFIRMING_SHARE * tol, CONFIRMING_FLOOR)
