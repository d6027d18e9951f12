\ Three equal shares must use up a whole, and a third was typed with nine digits.
Maximize
 gain: 3 a + 2 b + c
Subject To
 whole: a + b + c = 1
Bounds
 a <= 0.333333333
 b <= 0.333333333
 c <= 0.333333333
End
