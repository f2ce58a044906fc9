% A recursion that looks both ways, over tuples that start far apart, as in the iTemporal benchmark.
p(X) :- historically[2,68] p(X).
p(X) :- eventually[1,69] (q(X), p(X)).
p(X) :- q(X).
#show p/1.
