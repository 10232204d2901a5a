% Eight queens.
#const n = 8.
line(1..n).

{ queen(Row,Col) : line(Col) } = 1 :-
    line(Row).

:- queen(R1,Col), queen(R2,Col), R1 < R2.
:- queen(R1,C1), queen(R2,C2), R1 < R2,
   R2 - R1 = |C2 - C1|.

#show queen/2.
