% Each job is a row of operations op(Job,Place,Machine,Duration). Can all end by the time `bound`?

&diff { 0 - (J,1) } <= 0 :- op(J,1,_,_).
&diff { (J,P) - (J,P+1) } <= -D :- op(J,P,_,D), op(J,P+1,_,_).
&diff { (J,P) - 0 } <= bound - D :- op(J,P,_,D), not op(J,P+1,_,_).

pair((J,P),D,(K,Q),E) :- op(J,P,M,D), op(K,Q,M,E), J < K.
{ first(A,B) } :- pair(A,_,B,_).
&diff { A - B } <= -D :- pair(A,D,B,_), first(A,B).
&diff { B - A } <= -E :- pair(A,_,B,E), not first(A,B).

#show.
