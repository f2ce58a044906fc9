% Journeys on an invented timetable that repeats every hour. An instant is a minute, and the
% traveller is at the harbour from minute 0. The model is infinite, and is printed in finite form.
%   templog run programs/timetable.tl
%   templog query programs/timetable.tl --goal 'departs(Line)' --at 1000000000

#show first_at/1, through_ferry/0.

departs(ferry) @ 10 every 30.
departs(tram) @ 5 every 15.
departs(bus) @ 52 every 60.

% The traveller can wait anywhere, and needs two minutes to board.
always at(harbour).
next^22 always at(market) :- departs(ferry), prev^2 at(harbour).
next^12 always at(station) :- departs(tram), prev^2 at(market).
next^25 always at(airport) :- departs(bus), prev^2 at(station).

first_at(Stop) :- at(Stop), not past at(Stop).

% The ferries that lead to the airport with at most ten minutes at each change.
through_ferry :-
    departs(ferry),
    next^22 eventually[2,10] (departs(tram), next^12 eventually[2,10] departs(bus)).
