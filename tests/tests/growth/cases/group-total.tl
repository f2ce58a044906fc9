% One total for each group, not one for each row.
n(1).
n(Y) <- n(X), X < 200000, Y is X + 1.
s(big, V) :- n(X), V is X / 8.
s(X, 1) :- n(X).
total(A, S) :- s(A, _), S = sum { V : s(A, V) }.
#show total/2, s/2.
