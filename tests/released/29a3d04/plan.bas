NAME          plan
 UL tables    _dummy_
 XU chairs    wood
 XU spare     stock
ENDATA
