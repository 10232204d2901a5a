% Sudoku.
digit(1..9).
box(R,C,(R-1)/3,(C-1)/3) :-
    digit(R), digit(C).

{ cell(Row,Col,N) : digit(N) } = 1 :-
    box(Row,Col,_,_).

:- clue(R,C,N), not cell(R,C,N).
:- digit(R), digit(N), not 1 { cell(R,C,N) } 1.
:- digit(C), digit(N), not 1 { cell(R,C,N) } 1.
:- box(_,_,A,B), digit(N),
   not 1 { cell(R,C,N) : box(R,C,A,B) } 1.

clue(1,1,9; 1,4,7; 1,6,4; 2,3,2; 2,8,7; 3,1,7).
clue(3,2,4; 3,5,3; 4,2,3; 4,6,5; 4,7,1; 5,3,8).
clue(5,4,4; 5,5,1; 5,6,6; 5,7,3; 6,3,7; 6,4,3).
clue(6,8,5; 7,5,4; 7,8,1; 7,9,2; 8,2,8; 8,7,7).
clue(9,4,2; 9,6,8; 9,9,9).

#show cell/3.
