% A key of two columns, and few values of it.
c @ [1,200000].
r(k, l, T) :- c, now(T).
out(X, Y) :- r(K, L, X), prev r(K, L, Y).
#show out/2, r/3.
