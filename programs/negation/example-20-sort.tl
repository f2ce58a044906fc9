% Lu and Cleary, the second session of Example 20. The output of one property is the input of the next.
%   templog simplify programs/negation/example-20-sort.tl --trace

#exists_unique append(in list(B), in list(B), out list(B)).
#exists_unique sort(in list(C), out list(C)).

?- not exists [W, Z] (append(X : list(real), Y : list(real), Z), sort(Z, W), b(W)).
