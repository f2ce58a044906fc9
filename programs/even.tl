% The first example of Baudinet's paper on TEMPLOG: at instant i, p holds of s applied 2i times to a.
%   templog run programs/even.tl --horizon 3
%   templog prove programs/even.tl --goal 'next^2 p(X)'

p(a).
□(○p(s(s(X))) ← p(X)).
