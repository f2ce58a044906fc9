% `prev` in the body for `next` in the head.
#input arc(1, 2) from "walk.tsv".
#show reach/1.

reach(0).
reach(X) :- arc(Y, X), prev reach(Y).
