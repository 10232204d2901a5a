% Three jobs, each a row of tasks on machines that do one task at a time. All must end by the deadline.
% `pstable solve` prints the start of each task as `dl((Job,Task),Time)`.
% `pstable explain -c deadline=6` names the tasks that leave no schedule.

#const deadline = 11.

% task(Job, Place in the job, Machine, Duration)
task(door,1,saw,3;door,2,drill,2;door,3,paint,2).
task(shelf,1,saw,2;shelf,2,paint,1;shelf,3,drill,4).
task(stool,1,drill,4;stool,2,paint,3).

&diff { 0 - (J,T) } <= 0 :- task(J,T,_,_).
&diff { (J,T) - 0 } <= deadline - D :- task(J,T,_,D).
&diff { (J,T) - (J,T+1) } <= -D :- task(J,T,_,D), task(J,T+1,_,_).

1 { before((J,T),(K,U)); before((K,U),(J,T)) } 1 :- task(J,T,M,_), task(K,U,M,_), J < K.
&diff { (J,T) - Next } <= -D :- before((J,T),Next), task(J,T,_,D).

#show before/2.

%@ expect always before((stool,1),(door,2))
