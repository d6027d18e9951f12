import math

import pytest

from sparsebp import InputError
from sparsebp.sweep.records import Record
from sparsebp.sweep.store import append_record, claim, load_records, stored_records


def row(instance, status):
    return Record(
        key="",
        instance=instance,
        collection="",
        sha256="",
        solver="stable",
        time_limit=1.0,
        threads=1,
        status=status,
    )


def test_the_latest_row_is_current_and_a_torn_one_is_dropped(tmp_path):
    append_record(tmp_path, row("a", "crashed"))
    with open(tmp_path / "runs.jsonl", "a") as file:
        file.write('{"format_version": 1, "ke')
    assert [one.status for one in load_records(tmp_path)] == ["crashed"]
    append_record(tmp_path, row("a", "optimal"))
    (current,) = load_records(tmp_path)
    assert current.status == "optimal" and math.isnan(current.error)
    assert len(stored_records(tmp_path)) == 2


@pytest.mark.parametrize(
    ("text", "cause"), [("", "no sweep"), ('{"format_version": 2}\n', "newer"), ("junk\n", "line 1")]
)
def test_what_is_not_a_sweep_is_refused(tmp_path, text, cause):
    (tmp_path / "runs.jsonl").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_records(tmp_path)


def test_one_sweep_at_a_time_has_a_folder(tmp_path):
    with claim(tmp_path), pytest.raises(InputError, match="another sweep"), claim(tmp_path):
        pass
    with claim(tmp_path):
        pass
