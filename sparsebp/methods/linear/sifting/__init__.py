"""`primal-dual` on a working set of the columns of a wide LP, or of the rows of a tall one."""
