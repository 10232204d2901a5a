% A farmer must ferry a wolf, a goat and a cabbage across a river, one at a time. Nobody knows how many trips that takes,
% so incremental mode adds one after another until there is a plan.
% `pstable explain -c imax=4` says what blocks a plan of three trips.

#include <incmode>.

thing(wolf;goat;cabbage).
eats(wolf,goat;goat,cabbage).
opposite(near,far;far,near).
at(farmer,near,0).
at(Thing,near,0) :- thing(Thing).

#show carry/2.

#program step(t).

{ carry(Thing,t) : thing(Thing), at(Thing,Bank,t-1) } 1 :- at(farmer,Bank,t-1).
at(farmer,Other,t) :- at(farmer,Bank,t-1), opposite(Bank,Other).
at(Thing,Bank,t) :- carry(Thing,t), at(farmer,Bank,t).
at(Thing,Bank,t) :- thing(Thing), at(Thing,Bank,t-1), not carry(Thing,t).
:- eats(Eater,Food), at(Eater,Bank,t), at(Food,Bank,t), not at(farmer,Bank,t).

#program check(t).

:- query(t), thing(Thing), not at(Thing,far,t).

%@ expect models 2
%@ expect always carry(goat,1)
%@ expect always carry(goat,7)
