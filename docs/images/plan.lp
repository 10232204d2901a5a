% Towers of Hanoi.
disk(1..3). peg(a; b; c). step(1..7).

{ move(Disk,Peg,T) : disk(Disk), peg(Peg) } = 1 :-
    step(T).

on(D,a,0) :- disk(D).
on(D,P,T) :- move(D,P,T).
on(D,P,T) :- on(D,P,T-1),
    step(T), not move(D,_,T).

% A smaller disk is in the way.
:- move(D,_,T), on(D,P,T-1), on(E,P,T-1), E < D.
:- move(D,P,T), on(E,P,T-1), E <= D.

:- disk(D), not on(D,c,7).
#show move/3.
