% Helpers for the states, and a rule for persistence.
#input meeting(1, 2) @ 3 from "meetings.tsv".
#show caught/2.

meets(X, Y) :- meeting(X, Y) ; meeting(Y, X).
busy(S) :- meets(S, _).
caught(S, S) :- busy(S), not past busy(S).
always[1200,7200] infectious(S, X) :- caught(S, X).
immune(S, X) :- caught(S, X).
next immune(S, X) :- immune(S, X).
next caught(S, Y) :- not immune(S, Y), meets(X, Y), infectious(S, X).
