% A guard against reaching anyone twice.
#input message(1, 2) @ 3 from "messages.tsv".
#show reached/2.

next reached(X, Y) :- message(X, Y).
next reached(S, Y) :- reached(S, X), message(X, Y), not reached(S, Y).
next reached(S, X) :- reached(S, X).
