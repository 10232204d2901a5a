% The towers of Hanoi with n discs and four pegs, in as few moves as there can be.

#include <incmode>.

disc(1..n).
peg(1..4).
on(D,1,0) :- disc(D).

#program step(t).

1 { move(D,t) : disc(D) } 1.
1 { to(P,t) : peg(P) } 1.
on(D,P,t) :- move(D,t), to(P,t).
on(D,P,t) :- on(D,P,t-1), not move(D,t).
covered(D+1,P,t) :- on(D,P,t-1), disc(D+1).
covered(D+1,P,t) :- covered(D,P,t), disc(D+1).
:- move(D,t), on(D,P,t-1), covered(D,P,t).
:- move(D,t), to(P,t), covered(D,P,t).
:- move(D,t), to(P,t), on(D,P,t-1).
:- move(D,t), move(D,t-1).

#program check(t).

:- query(t), disc(D), not on(D,4,t).

#show.
