% Alarms over the readings of two invented freezers, and whether each is answered in time.
%   templog run programs/monitor.tl --horizon 2024-06-01T02:00

#clock 1min from 2024-06-01.
#show alarm/1, unanswered/1, lasted/2.

degrees(north, -18) @ [2024-06-01T00:00,2024-06-01T00:19].
degrees(north, -9.5) @ [2024-06-01T00:20,2024-06-01T00:49].
degrees(north, -17) @ [2024-06-01T00:50,2024-06-01T02:00].
degrees(south, -11) @ [2024-06-01T01:00,2024-06-01T01:14].
checked(north) @ 2024-06-01T00:41.

warm(F) :- degrees(F, D), D > -12.
alarm(F) :- historically[0,10min] warm(F).
raised(F, T) :- alarm(F), not prev alarm(F), now(T).
unanswered(F) :- raised(F, _), not eventually[0,15min] checked(F).
lasted(F, Minutes) :- not alarm(F), prev (alarm(F) since raised(F, T)), now(U), Minutes is U - T.
