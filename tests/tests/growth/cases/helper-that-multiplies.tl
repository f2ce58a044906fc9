% Storing `pair` would build a product that nothing needs.
always n(1).
n(Y) :- n(X), X < 100000, Y is X + 1.
r(X, X) :- n(X).
pair(X, Y) :- n(X), r(Y, _Z).
out(X, Y) :- r(Y, X), pair(X, Y).
#show out/2.
