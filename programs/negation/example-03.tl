% Lu and Cleary, Examples 3 and 8. The sum can be any integer, so Z cannot simply be promoted:
% either the sum lies outside Z's type, or it lies inside and b fails.
%   templog simplify programs/negation/example-03.tl --trace

?- not exists [Z : int(-inf,10]] (add(10, Y : int, Z), b(Z)).
