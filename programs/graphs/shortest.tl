% Weighted shortest paths from a, at each instant, over roads that open and close.

#show distance/2.

always road(a, b, 2).  always road(a, c, 9).  always road(c, d, 1).  always road(d, a, 4).
road(b, c, 3) @ [5,9].
road(b, d, 1) @ [8,20].

% Round the cycle there is no end of costs. `cost` is hidden and read only through `min`, so only the least is kept.
always cost(a, 0).
cost(Y, D) :- cost(X, C), road(X, Y, W), D is C + W.

distance(X, D) :- cost(X, _), D = min { C : cost(X, C) }.
