% Example 3 of Cobo and Augusto: a goal with `since`.
% `b` holds at -3, and `a` at -2, -1 and 0, each for a different reason.
%   templog prove programs/etp/example-3.tl
#timeline integers.

d.
d -> a.
a -> prev prev c.
prev prev (c -> next a).
⊟ (c -> a).
forever (c -> prev b).

?- a since b.
