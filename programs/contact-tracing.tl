% Who may have caught an infection from one index case, from whom, and who should stay at home.
% The meetings are invented. A case is infectious from 2 to 6 days after it was caught.
%   templog run programs/contact-tracing.tl --horizon 30
%   templog query programs/contact-tracing.tl --horizon 30 --goal 'isolating(P)' --at 2024-03-11

#clock 1d from 2024-03-01.
#input meeting(person, other) @ day from "contact-tracing.csv".
#show infects/2, isolating/1, cases/1.

caught(ada) @ 2024-03-01.

meets(X, Y) :- meeting(X, Y) ; meeting(Y, X).
infectious(X) :- once[2d,6d] caught(X).

% Nobody catches it twice.
infects(X, Y) :- infectious(X), meets(X, Y), not past caught(Y).
caught(Y) :- infects(_, Y).

isolating(X) :- once[0,1w] caught(X).
cases(N) :- N = count { X : infectious(X) }, N > 0.
