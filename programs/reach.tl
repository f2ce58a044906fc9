% The second example of Baudinet's paper on TEMPLOG. At instant i, reach holds of the nodes that
% lie i arcs from the start, and reachable of those that are reached then or later.
%   templog run programs/reach.tl
%   templog run programs/reach.tl --horizon 7 --engine ground
%   templog prove programs/reach.tl --goal 'eventually reach(X)'

#show reach/1, reachable/1.

□arc(a, b).  □arc(b, c).  □arc(c, d).  □arc(d, b).
at(a).

reach(X) ← at(X).
□(○reach(X) ← reach(Y), arc(Y, X)).
□(reachable(X) ← ◇reach(X)).
