"""HiGHS, Ipopt, PIQP and Clarabel, for cross-checks and benchmarks. The only code that knows them."""
