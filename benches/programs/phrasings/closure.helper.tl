% The arguments swapped, and a helper for one step.
#input arc(1, 2) from "closure.tsv".
#show path/2.

longer(X, Z) :- arc(Y, Z), path(Y, X).
path(Z, X) :- arc(X, Z) ; longer(X, Z).
