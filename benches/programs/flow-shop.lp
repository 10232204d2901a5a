% The jobs pass the machines in one order: op(Job,Machine,Machine,Duration). Can all end by the time `bound`?

job(J) :- op(J,_,_,_).
1 { place(J,P) : job(P) } 1 :- job(J).
1 { place(J,P) : job(J) } 1 :- job(P).
next(J,K) :- place(J,P), place(K,P+1), J != K.

&diff { 0 - (J,1) } <= 0 :- job(J).
&diff { (J,M) - (J,M+1) } <= -D :- op(J,M,_,D), op(J,M+1,_,_).
&diff { (J,M) - (K,M) } <= -D :- next(J,K), op(J,M,_,D).
&diff { (J,M) - 0 } <= bound - D :- op(J,M,_,D).

#show.
