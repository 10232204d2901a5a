% A map in three colours.
border(wa,nt). border(wa,sa). border(nt,sa).
border(nt,qld). border(sa,qld). border(sa,nsw).
border(sa,vic). border(qld,nsw). border(nsw,vic).
border(vic,tas).

state(S) :- border(S,_).
state(S) :- border(_,S).
colour(red; green; blue).

{ paint(State,C) : colour(C) } = 1 :-
    state(State).
:- border(A,B), paint(A,C), paint(B,C).

#show paint/2.
