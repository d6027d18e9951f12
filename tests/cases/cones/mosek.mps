NAME mosek
ROWS
 N  cost
 E  line
 L  disc
COLUMNS
    t  cost  1
    x  line  3
    y  line  4
    z  cost  -1
RHS
    rhs  line  10  disc  8
BOUNDS
 FR bounds  x
 FR bounds  y
QSECTION  disc
    z  z  1
CSECTION  norm  0.0  QUAD
    t
    x
    y
ENDATA
