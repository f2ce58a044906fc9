arc("New York", a) @ [0,inf].
arc(a, b) @ [0,inf].
arc(b, "New York") @ [0,inf].
reach("New York") @ 2 every 3.
reach(a) @ 0 every 3.
reach(b) @ 1 every 3.
