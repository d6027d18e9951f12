cpdef double dot(a, b, int threads=*) except? -1
