% A bound on `now` cuts an interval, even an endless one.
open(k, 86400) @ [0,inf].
over(K) :- open(K, L), now(T), T > L.
#show over/1.
