% An as-of join with no helper.
c @ [1,400000].
q(k, T) :- c, now(T), 0 is T mod 2.
trade(T, k) :- c, now(T), 1 is T mod 2.
out(I, P) :- trade(I, K), not q(K, _) since q(K, P).
#show out/2.
