% `Y` is only on the left of `until`, as in the LUBM benchmark.
always n(1).
n(Y) :- n(X), X < 50000, Y is X + 1.
start @ 10.  open @ [0,20].
a(X, X) :- n(X), open.
b(X) :- n(X), start.
b(X) :- a(Y, X), a(Y, X) until[0,4] b(X).
#show b/1.
