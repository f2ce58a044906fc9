% Each service has exactly one engineer on call at each instant. `run` uses that to simplify the last rule,
% and checks it against the rota.
%   templog run programs/negation/on-call.tl --horizon 9
%   templog prove programs/negation/on-call.tl --goal 'not exists [] asleep(P)' --at 4

#exists_unique on_call(in any, out any).
#show covered/1.

always service(mail).
always service(search).

on_call(mail, ana) @ [0,4].
on_call(mail, bo) @ [5,inf].
always on_call(search, bo).

asleep(ana) @ [3,6].
asleep(bo) @ [0,1].

covered(S) :- service(S), not exists [P] (on_call(S, P), asleep(P)).
