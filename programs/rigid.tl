% Baudinet's clause for a rigid predicate: what holds at some instant holds at all of them.
% A depth-first prover would loop on it.
%   templog run programs/rigid.tl
%   templog prove programs/rigid.tl --goal 'next^40 prime(X)'

prime(2).
○^3 prime(7).

□prime(X) ← ◇prime(X).
