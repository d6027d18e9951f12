from sparsebp import __version__
from sparsebp.sweep.build import build, digest_of


def test_a_change_of_source_is_another_build(tmp_path):
    (tmp_path / "kernel.pyx").write_text("a")
    before = digest_of(tmp_path)
    (tmp_path / "kernel.so").write_text("compiled")
    assert digest_of(tmp_path) == before
    (tmp_path / "kernel.pyx").write_text("b")
    assert digest_of(tmp_path) != before and build().startswith(f"{__version__}+")
