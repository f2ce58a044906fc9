% Temporal motifs: small patterns of messages in a given order, each at most 3 instants after the one before.
% A motif holds at the instant of its last message.

#show reply/2, cycle/3, shortcut/3.

message(a, b) @ 1.  message(b, c) @ 2.  message(c, a) @ 4.  message(a, c) @ 5.
message(c, d) @ 6.  message(b, a) @ 9.  message(d, a) @ 10.  message(a, b) @ 11.

reply(Y, X) :- message(Y, X), once[1,3] message(X, Y).

% X writes to Y, and then Y to a third node.
relay(X, Y, Z) :- message(Y, Z), once[1,3] message(X, Y), X != Z.

cycle(X, Y, Z) :- message(Z, X), once[1,3] relay(X, Y, Z).
shortcut(X, Y, Z) :- message(X, Z), once[1,3] relay(X, Y, Z).
