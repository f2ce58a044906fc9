% Lu and Cleary, Examples 4 and 9. Y has two square roots, but only the positive one can have X's type.
%   templog simplify programs/negation/example-04.tl --trace

?- not exists [X : real[0,inf)] (sq(X, Y : real(0,inf)), b(X)).
