% `past` in the body for persistence, and the arguments swapped.
#input message(1, 2) @ 3 from "messages.tsv".
#show reached/2.

reached(Y, S) :- past message(S, Y).
reached(Y, S) :- past (message(X, Y), reached(X, S)).
