% An interval's length must not cost a step for each instant.
up @ [0,31535999999].
length(N) <- N = count { T : eventually (up, now(T)) }.
#show length/1.
