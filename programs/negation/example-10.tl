% Lu and Cleary, Examples 5, 6, 7 and 10. The positive root may be too small for X, which gives two disjuncts.
%   templog simplify programs/negation/example-10.tl --trace

?- not exists [Z : int, X : real[20,inf)] (sq(X, Y : real(10,inf)), q(X, Z)).
