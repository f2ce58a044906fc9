% Fastest journeys: the least time from leaving a to reaching each node, whenever the journey starts.

#show fastest/2.

% contact(X, Y) @ T: X can pass something to Y at T. A journey takes contacts at ever later instants.
contact(a, b) @ 1.  contact(b, c) @ 2.  contact(c, d) @ 3.  contact(d, a) @ 4.
contact(a, b) @ 6.  contact(b, d) @ 7.  contact(a, c) @ 8.  contact(c, b) @ 9.
contact(e, a) @ 5.  contact(d, e) @ 12.

arrives(Y, Start) :- contact(a, Y), now(Start).
arrives(Y, Start) :- past arrives(X, Start), contact(X, Y).
took(Y, D) :- arrives(Y, Start), now(T), D is T - Start.

% Only the least duration is read, so only the latest start of each arrival matters.
fastest(Y, D) <- eventually took(Y, _), D = min { E : eventually took(Y, E) }, Y != a.
