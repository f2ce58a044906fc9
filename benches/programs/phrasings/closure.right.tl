% Right recursion.
#input arc(1, 2) from "closure.tsv".
#show path/2.

path(X, Y) :- arc(X, Y).
path(X, Z) :- arc(X, Y), path(Y, Z).
