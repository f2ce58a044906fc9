% Example 1 of Cobo and Augusto's paper on Extended Temporal Prolog, which is Gabbay's Example 3.1.
% `c` will happen, but the program does not say when.
%   templog prove programs/etp/example-1.tl --trace
%   templog prove programs/etp/example-1.tl --goal 'next c'  # status 1
#timeline integers.

a.
a -> b.
forever (b -> future c).

?- future c.
