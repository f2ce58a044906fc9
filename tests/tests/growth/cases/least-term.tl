% Components by least label, where the labels are not numbers.
edge(n(X), n(Y)) :- link(X, Y) ; link(Y, X).
label(X, X) :- edge(X, _).
label(Y, L) :- label(X, L), edge(X, Y).
root(X) :- edge(X, _), X = min { L : label(X, L) }.
#show root/1.
