% Lu and Cleary, Example 20: the point (X, Y) is not on the circle whose radius squared is W.
% The declaration gives squares the type real, as in the paper; the built-in property says real[0,inf).
%   templog simplify programs/negation/example-20.tl --trace

#exists_unique sq(in real, out real).

?- not exists [U, V] (sq(X : real[-0.5,0.5], U), sq(Y : real[-1,1], V), add(U, V, W : real[0,1])).
