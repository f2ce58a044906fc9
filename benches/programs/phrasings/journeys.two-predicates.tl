% Persistence through two predicates.
#input message(1, 2) @ 3 from "messages.tsv".
#show reached/2.

held(S, Y) :- message(S, Y) ; reached(S, Y).
held(S, Y) :- reached(S, X), message(X, Y).
next reached(S, Y) :- held(S, Y).
