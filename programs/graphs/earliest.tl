% Earliest arrival: the first instant at which a journey from a reaches each node.

#show earliest/2.

% contact(X, Y) @ T: X can pass something to Y at T. A journey takes contacts at ever later instants.
contact(a, b) @ 1.  contact(b, c) @ 2.  contact(c, d) @ 3.  contact(d, a) @ 4.
contact(a, b) @ 6.  contact(b, d) @ 7.  contact(a, c) @ 8.  contact(c, b) @ 9.
contact(e, a) @ 5.  contact(d, e) @ 12.

reached(a).
reached(Y) :- past reached(X), contact(X, Y).

% Journeys lie all over the timeline, so `<-` and `eventually` gather them at instant 0.
earliest(Y, T) <- eventually (reached(Y), not past reached(Y), now(T)).
