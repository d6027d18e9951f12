# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The record of reductions. Each undo maps (x, y, z) of the model after its step to the model before."""

from cpython.mem cimport PyMem_Free, PyMem_Realloc

from sparsebp.base.pointers cimport new_reals, reals, start_numpy

start_numpy()


cdef class Journal:
    def __dealloc__(self):
        PyMem_Free(self.steps)
        PyMem_Free(self.terms)

    def __len__(self):
        return self.step_count

    cdef Step* add(self, Undo undo, int size) except NULL:
        """A new step with space for `size` terms. The pointer is good until the next call."""
        if self.step_count == self.step_capacity:
            self.steps = <Step*> resized(self.steps, (2 * self.step_capacity + 64) * sizeof(Step))
            self.step_capacity = 2 * self.step_capacity + 64
        if self.term_count + size > self.term_capacity:
            self.terms = <Term*> resized(self.terms, (2 * self.term_capacity + size + 256) * sizeof(Term))
            self.term_capacity = 2 * self.term_capacity + size + 256
        cdef Step* step = &self.steps[self.step_count]
        step.undo, step.carry, step.first, step.size = undo, NULL, self.term_count, size
        self.step_count += 1
        self.term_count += size
        return step

    def carry(self, x, y):
        """Take a point of the original model through every step, in place."""
        cdef Point point = Point(reals(x, len(x)), reals(y, len(y)), NULL, NULL)
        cdef Py_ssize_t k
        for k in range(self.step_count):
            if self.steps[k].carry != NULL:
                self.steps[k].carry(&self.steps[k], self.terms + self.steps[k].first, &point)

    def undo(self, x, y, z):
        """Undo every step, in place. The vectors have the original lengths."""
        cdef double* activity
        scratch = new_reals(len(y), &activity)
        cdef Point point = Point(reals(x, len(x)), reals(y, len(y)), reals(z, len(x)), activity)
        cdef Py_ssize_t k
        for k in range(self.step_count - 1, -1, -1):
            self.steps[k].undo(&self.steps[k], self.terms + self.steps[k].first, &point)


cdef void* resized(void* block, size_t size) except NULL:
    block = PyMem_Realloc(block, size + 1)
    if block == NULL:
        raise MemoryError
    return block
