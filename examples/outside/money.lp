% SEND + MORE = MONEY over integer variables. pstable hands it to clingcon: `python3 -m pip install clingcon`.

letter(s;e;n;d;m;o;r;y).
&dom { 0..9 } = L :- letter(L).
&distinct { L : letter(L) }.

% No number starts with 0.
&sum { s } > 0.
&sum { m } > 0.

% The place value of each letter, which is negative in the sum.
place(s,1000;e,100;n,10;d,1).
place(m,1000;o,100;r,10;e,1).
place(m,-10000;o,-1000;n,-100;e,-10;y,-1).
&sum { V*L : place(L,V) } = 0.

digit(L,D) :- letter(L), D = 0..9, &sum { L } = D.
#show digit/2.
