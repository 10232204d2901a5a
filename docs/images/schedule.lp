% A job shop.
% Job, step, machine and duration.
op(a,1,saw,3).   op(a,2,drill,2). op(a,3,paint,2).
op(b,1,saw,2).   op(b,2,paint,1). op(b,3,drill,4).
op(c,1,drill,4). op(c,2,paint,3). op(c,3,saw,2).
time(0..12).

{ start(Job,N,T) : time(T) } = 1 :-
    op(Job,N,_,_).
end(J,N,T+D) :-
    start(J,N,T), op(J,N,_,D).

:- end(J,N,E), start(J,N+1,T), T < E.
:- op(J,N,M,_), op(K,O,M,_), J != K,
   start(J,N,S), end(J,N,E), start(K,O,S..E-1).

#minimize { 1,T : end(_,_,E), time(T), T < E }.
#show start/3.
