% Lu and Cleary, Examples 13, 15 and 16. Among the integers, Y has at most one root of each sign.
%   templog simplify programs/negation/example-13.tl --trace

#exists_sometimes root(out {int(-inf,0), int(0,inf)}, in int(0,inf)).

?- not exists [X : int[0,20]] (root(X, Y : int(0,inf)), b(X)).
