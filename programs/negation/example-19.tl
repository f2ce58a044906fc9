% Lu and Cleary, Examples 19 and 21. Each of the two roots gives two cases, and no negation is left.
%   templog simplify programs/negation/example-19.tl --trace

?- not exists [X : real[-20,20], U : real[0,inf)] (sq(X, Y : real(0,inf)), add(X, U, -1)).
