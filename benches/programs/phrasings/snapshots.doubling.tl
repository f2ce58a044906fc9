% Recursion on both sides.
#input link(1, 2) @ [3, 4] from "links.tsv".
#show connected/2.

connected(X, Y) :- link(X, Y).
connected(X, Z) :- connected(X, Y), connected(Y, Z).
