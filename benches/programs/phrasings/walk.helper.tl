% A helper for one step.
#input arc(1, 2) from "walk.tsv".
#show reach/1.

reach(0).
step(Y, X) :- reach(Y), arc(Y, X).
next reach(X) :- step(_, X).
