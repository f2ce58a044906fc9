% Lu and Cleary, Example 12. The term s(Y) always has a value, so no disjunct says that it has none.
%   templog simplify programs/negation/example-12.tl --trace

?- p(Y), not exists [X] (X = s(Y), q(X)).
