% `prev` in the body for `next` in the head.
#input message(1, 2) @ 3 from "messages.tsv".
#show reached/2.

reached(X, Y) :- prev message(X, Y).
reached(S, Y) :- prev message(X, Y), prev reached(S, X).
reached(S, X) :- prev reached(S, X).
