% Lu and Cleary, Example 11. A property with a type variable serves lists of any type.
%   templog simplify programs/negation/example-11.tl --trace

#exists_unique append(in list(T), in list(T), out list(T)).

?- not exists [Z : list(B)] (append(X : list(B), Y : list(B), Z), p(Z)).
