% Lu and Cleary, Example 14, with n = 4. Extracting each atom frees the one before it, until nothing is negated.
%   templog simplify programs/negation/example-14.tl --trace

#exists_unique p(in any, out any).

?- not exists [X2, X3, X4, X5] (p(X4, X5), p(X3, X4), p(X2, X3), p(X1, X2)).
