% Example 4 of Cobo and Augusto, after Abadi and Manna. The paper gives only the goal; the facts are made up.
% Who worked in toys while John was the manager, and at what salary?
%   templog prove programs/etp/example-4.tl
#timeline integers.

manager(john) @ [4,9].
in_department(ann, toys) @ [2,5].
in_department(bob, toys) @ [0,3].
in_department(eve, shoes) @ [0,9].
salary(ann, 100) @ [2,4].
salary(ann, 120) @ [5,9].
salary(bob, 90) @ [0,9].

?- eventually (manager(john), in_department(X, toys), salary(X, Y)).
