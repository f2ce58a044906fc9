% A window in a head, and the conjuncts in another order.
#input hot(1) @ [2, 3] from "hot.tsv".
#input shaking(1) @ [2, 3] from "shaking.tsv".
#input in_zone(1, 2) from "zones.tsv".
#show alarm/1.

always[0,600] shaken(S) :- shaking(S).
failing(S) :- shaken(S), historically[0,30] hot(S).
alarm(Z) :- in_zone(S, Z), failing(S).
