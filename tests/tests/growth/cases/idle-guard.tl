% All-pairs journeys, with a guard that rules nothing out.
open @ [0,2000000000].
reached(X, Y) :- open, prev message(X, Y).
reached(S, Y) :- open, prev (reached(S, X), message(X, Y)).
reached(S, X) :- open, prev reached(S, X).
#show reached/2.
