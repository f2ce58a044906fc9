% The last known value of one busy key, by a rule of inertia.
c @ [1,400000].
q(k, T) :- c, now(T), 0 is T mod 2.
last(K, P) :- q(K, P) ; prev last(K, P), not q(K, _).
#show last/2.
