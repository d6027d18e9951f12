"""Benchmarks and cross-checks. The only code that knows HiGHS, Ipopt and PIQP."""
