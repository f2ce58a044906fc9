% Temporal closeness: for each node, the sum of 1 / T over the others, where T is the earliest arrival of a journey
% that starts after instant 0. A node that is never reached adds nothing.

#show closeness/2.

% contact(X, Y) @ T: X can pass something to Y at T. A journey takes contacts at ever later instants.
contact(a, b) @ 1.  contact(b, c) @ 2.  contact(c, d) @ 3.  contact(d, a) @ 4.
contact(a, b) @ 6.  contact(b, d) @ 7.  contact(a, c) @ 8.  contact(c, b) @ 9.
contact(e, a) @ 5.  contact(d, e) @ 12.

node(X) <- eventually (contact(X, _) ; contact(_, X)).
reached(S, S) :- node(S).
reached(S, Y) :- past reached(S, X), contact(X, Y).
earliest(S, Y, T) <- eventually (reached(S, Y), not past reached(S, Y), now(T)), Y != S.

% `Y` keeps equal shares apart.
closeness(S, C) <- node(S), C = sum { Share, Y : earliest(S, Y, T), Share is 1 / T }.
