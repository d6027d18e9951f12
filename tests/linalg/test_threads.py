from threadpoolctl import threadpool_info, threadpool_limits

from sparsebp.linalg.backends import backend
from sparsebp.linalg.threads import blas_libraries, single_threaded


def test_the_callers_thread_counts_come_back():
    backend()
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        with single_threaded():
            assert {library.get_num_threads() for library in blas_libraries()} == {1}
        assert threadpool_info() == before
