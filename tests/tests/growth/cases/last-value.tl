% The last known value of one busy key.
c @ [1,400000].
q(k, T) :- c, now(T), 0 is T mod 2.
last(K, P) :- not q(K, _) since q(K, P).
#show last/2.
