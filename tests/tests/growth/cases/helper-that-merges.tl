% Inlining `heap` would lose its single tuple.
always n(1).
n(Y) :- n(X), X < 50000, Y is X + 1.
points(V, o) :- n(V).
heap(A, B) :- n(V), points(V, A), points(V, B).
points(V, B) :- n(V), points(V, A), heap(A, B).
#show points/2.
