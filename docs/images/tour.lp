% The shortest round trip.
road(a,b,4). road(a,c,2). road(a,g,6). road(b,c,3).
road(b,d,5). road(c,d,7). road(c,f,4). road(c,g,3).
road(d,e,2). road(d,f,4). road(e,f,3). road(f,g,5).

way(A,B,Km) :- road(A,B,Km).
way(B,A,Km) :- road(A,B,Km).
town(A) :- way(A,_,_).

{ go(From,To) : way(From,To,_) } = 1 :-
    town(From).
seen(B) :- go(a,B).
seen(B) :- seen(A), go(A,B).
:- town(A), not seen(A).

#minimize { Km,A : go(A,B), way(A,B,Km) }.
#show go/2.
