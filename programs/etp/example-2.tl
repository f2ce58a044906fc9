% Example 2 of Cobo and Augusto, which is Gabbay's Example 3.5.
% Each value of `_Y` is promised an instant of its own, so no two need coincide.
%   templog prove programs/etp/example-2.tl  # status 1
%   templog prove programs/etp/example-2.tl --goal 'future b1(a), future b1(b)'
#timeline integers.

a1(a).
a1(_X) -> future b1(_Y).

?- future (b1(a), b1(b)).
