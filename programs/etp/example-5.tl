% Example 5 of Cobo and Augusto, after Abadi and Manna. The facts are made up, and leave the date open.
% By how much will John's salary rise when he is promoted?
%   templog prove programs/etp/example-5.tl
#timeline integers.

future (salesman(john), salary(john, 200), next (manager(john), salary(john, 350))).
increase(X, Y) :- salary(X, Y1), next salary(X, Y2), Y is Y2 - Y1.

?- eventually (salesman(john), next manager(john), increase(john, Y)).
