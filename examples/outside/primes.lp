% Sets of primes that add up to 10. A Python function tells the primes, so this runs only with `--allow-scripts`,
% and needs clingo: `conda install -c conda-forge clingo`.

#script (python)
from clingo import Number

def is_prime(n):
    return Number(int(all(n.number % d for d in range(2, n.number))))
#end.

{ take(N) } :- N = 2..10, @is_prime(N) = 1.
:- #sum { N : take(N) } != 10.
