% The past in the body for `next` in the head, and the arguments swapped.
#input meeting(1, 2) @ 3 from "meetings.tsv".
#show caught/2.

meets(X, Y) :- meeting(X, Y) ; meeting(Y, X).
caught(S, S) :- meets(S, _), not past meets(S, _).
caught(Y, S) :- prev meets(X, Y), once[1201,7201] caught(X, S), not past caught(Y, S).
