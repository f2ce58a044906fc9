% A historical database of an invented shop. An instant is a year, and an empty last year means
% that the row still holds.
%   templog run programs/staff.tl --horizon 2025
%   templog query programs/staff.tl --horizon 2025 --goal 'payroll(D, Total)' --at 2021

#input job(name, department, salary) @ [first, last] from "staff.csv".
#show raise/2, rehired/1, worked_under/2, veteran/1, payroll/2.

manages(ines, toys) @ [2018,2020].
manages(ines, books) @ [2021,inf].

employed(P) :- job(P, _, _).
raise(P, By) :- prev job(P, _, Old), job(P, _, New), By is New - Old, By > 0.
rehired(P) :- employed(P), not prev employed(P), past employed(P).
worked_under(P, Boss) :- once (job(P, D, _), manages(Boss, D)), P != Boss.
veteran(P) :- historically[0,4] employed(P).
payroll(D, Total) :- job(_, D, _), Total = sum { Salary, P : job(P, D, Salary) }.
