% The instant is compared in one branch, and looked up in the other.
lease(a, 6, 4000000000) @ [0,inf].  exception(a, 2) @ [0,inf].
valid(K) :- lease(K, First, Last), now(T), (First <= T ; exception(K, T)), T < Last.
#show valid/1.
