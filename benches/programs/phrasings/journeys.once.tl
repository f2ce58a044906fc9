% Events that are remembered by `once`.
#input message(1, 2) @ 3 from "messages.tsv".
#show reached/2.

next got(X, Y) :- message(X, Y).
next got(S, Y) :- once got(S, X), message(X, Y).
reached(S, Y) :- once got(S, Y).
