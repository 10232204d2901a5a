% The shortest ride of a lift to floor 3. pstable hands it to telingo: `python3 -m pip install telingo`.

at(1).

#program dynamic.

1 { go(-1;1) } 1.
at(F+D) :- 'at(F), go(D).
:- at(0).

#program final.

:- not at(3).
