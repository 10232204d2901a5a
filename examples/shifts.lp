% A rota that grows day by day. The next line says for which days the part `day` is grounded.
%@ part day(1..3)

worker(ann;bo).

#program day(d).

1 { works(W,d) : worker(W) } 1.

% Nobody works two days in a row.
:- works(W,d), works(W,d-1).

#show works/2.

%@ expect models 2
%@ expect sometimes works(ann,3)
