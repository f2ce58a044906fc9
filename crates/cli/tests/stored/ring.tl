always arc(a, b). always arc(b, "New York"). always arc("New York", a).
reach(a).
next reach(X) :- reach(Y), arc(Y, X).
