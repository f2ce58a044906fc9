% Latest departure: the last instant at which a journey can leave each node and still reach d.

#show latest/2.

% contact(X, Y) @ T: X can pass something to Y at T. A journey takes contacts at ever later instants.
contact(a, b) @ 1.  contact(b, c) @ 2.  contact(c, d) @ 3.  contact(d, a) @ 4.
contact(a, b) @ 6.  contact(b, d) @ 7.  contact(a, c) @ 8.  contact(c, b) @ 9.
contact(e, a) @ 5.  contact(d, e) @ 12.

% Earliest arrival, with time reversed.
leaves(X) :- contact(X, d).
leaves(X) :- contact(X, Y), future leaves(Y).

latest(X, T) <- eventually (leaves(X), not future leaves(X), now(T)), X != d.
