import numpy as np
import pytest

from sparsebp.base.arrays import as_bounds, as_vector
from sparsebp.base.errors import InputError

VALUES = np.array([1.0, -2.0, 3.0])
LAYOUTS = {
    "plain": VALUES,
    "strided": VALUES.repeat(2)[::2],
    "byte-swapped": VALUES.astype(VALUES.dtype.newbyteorder()),
    "unaligned and read-only": np.frombuffer(b"\0" + VALUES.tobytes(), offset=1),
    "integer": VALUES.astype(np.int64),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_vector_of_any_layout_is_copied(layout):
    given = LAYOUTS[layout]
    for copy in (as_vector("c", given), as_bounds("upper", given, 3, np.inf)):
        assert copy.tolist() == [1, -2, 3] and copy.dtype == float and not np.shares_memory(copy, given)


def test_a_vector_of_doubles_is_still_checked():
    assert as_bounds("upper", np.array([1e20, np.inf, 1.0]), 3, np.inf).tolist() == [np.inf, np.inf, 1]
    for values, cause in [([1, 2], "length 3"), ([1, 2, np.nan], "is nan"), ([1, 2, -np.inf], "is -inf")]:
        with pytest.raises(InputError, match=cause):
            as_vector("c", np.array(values, float), 3)
        with pytest.raises(InputError, match=cause):
            as_bounds("upper", np.array(values, float), 3, np.inf)
