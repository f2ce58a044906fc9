% `past` in the body, and a helper for one step.
#input contact(1, 2) @ 3 from "contacts.tsv".
#show knows/1.

told(X, Y) :- knows(X), contact(X, Y).
always knows(0).
knows(Y) :- past told(_, Y).
