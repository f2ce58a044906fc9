% Example 6 of Cobo and Augusto: an employee stays an employee. The clause is recursive, and a loop check ends it.
%   templog prove programs/etp/example-6.tl
#timeline integers.

employee(ann).
forever (employee(X) -> next employee(X)).

?- next^40 employee(X).
