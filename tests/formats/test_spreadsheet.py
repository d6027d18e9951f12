import pytest

from sparsebp.formats.spreadsheet import name_cell


@pytest.mark.parametrize(
    "name",
    [
        *("=1+1", " =A1", "@x", "+x", "-x", "'x", "1E5", "1.5e-3", "007", ".5", "1,5", "5%", "$5", "(5)"),
        *("1-2", "1/2", "12:30", "3 PM", "MAR1", "1-Sept", "2026-01-02T10:00", "true", "#N/A"),
    ],
)
def test_a_name_that_would_not_stay_text_is_marked(name):
    assert name_cell(name) == f"'{name}"


@pytest.mark.parametrize(
    "name", ["x", "x1", "E5", "T1", "1A", "x[1,2]", "a-b", "MAY", "MARKET1", "...100", ""]
)
def test_other_names_are_left(name):
    assert name_cell(name) == name
