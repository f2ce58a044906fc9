% At instant i, fib holds of the i-th Fibonacci number. Integers grow as large as they need to.
%   templog run programs/fibonacci.tl --horizon 10
%   templog query programs/fibonacci.tl --horizon 300 --goal 'fib(X)' --at 300

fib(0).
next fib(1).
next^2 fib(Sum) :- fib(X), next fib(Y), Sum is X + Y.
