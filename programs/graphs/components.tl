% Connected components at each instant, each named by its least node, and how many there are.

#show component/2, components/1.

link(1, 2) @ [0,9].  link(3, 4) @ [0,9].  link(4, 5) @ [0,5].
link(2, 3) @ [3,6].  link(5, 1) @ [5,7].

edge(X, Y) :- link(X, Y) ; link(Y, X).
label(X, X) :- edge(X, _).
label(Y, L) :- label(X, L), edge(X, Y).

component(X, M) :- edge(X, _), M = min { L : label(X, L) }.
components(N) :- edge(_, _), N = count { M : component(_, M) }.
