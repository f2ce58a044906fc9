% A rule for persistence, and a helper that turns the contacts round.
#input contact(1, 2) @ 3 from "contacts.tsv".
#show knows/1.

hears(Y, X) :- contact(X, Y).
knows(0).
next knows(X) :- knows(X).
next knows(Y) :- hears(Y, X), knows(X).
