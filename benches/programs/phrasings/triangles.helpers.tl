% A helper for each inner step.
#input meeting(1, 2) @ 3 from "meetings.tsv".
#show triangle/3.

meets(X, Y) :- meeting(X, Y) ; meeting(Y, X).
soon(Z, X) :- eventually[1,300] meets(Z, X).
closes(X, Y, Z) :- meets(Y, Z), soon(Z, X).
triangle(X, Y, Z) :- meets(X, Y), eventually[1,300] closes(X, Y, Z).
