% The conjuncts in another order.
#input meeting(1, 2) @ 3 from "meetings.tsv".
#show triangle/3.

meets(X, Y) :- meeting(X, Y).
meets(X, Y) :- meeting(Y, X).
triangle(X, Y, Z) :- eventually[1,300] (eventually[1,300] meets(Z, X), meets(Y, Z)), meets(X, Y).
