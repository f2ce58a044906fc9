% Fewest hops: the least number of contacts in a journey from a to each node.

#show fewest/2.

% contact(X, Y) @ T: X can pass something to Y at T. A journey takes contacts at ever later instants.
contact(a, b) @ 1.  contact(b, c) @ 2.  contact(c, d) @ 3.  contact(d, a) @ 4.
contact(a, b) @ 6.  contact(b, d) @ 7.  contact(a, c) @ 8.  contact(c, b) @ 9.
contact(e, a) @ 5.  contact(d, e) @ 12.

hops(a, 0).
hops(Y, M) :- past hops(X, N), contact(X, Y), M is N + 1.

fewest(Y, N) <- eventually hops(Y, _), N = min { M : eventually hops(Y, M) }.
