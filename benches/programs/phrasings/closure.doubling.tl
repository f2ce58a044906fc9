% Recursion on both sides.
#input arc(1, 2) from "closure.tsv".
#show path/2.

path(X, Y) :- arc(X, Y).
path(X, Z) :- path(X, Y), path(Y, Z).
