# Adds up the numbers from 1 to n.
(1) s := 0
(2) if n <= 0 goto (6)
(3) s := s + n
(4) n := n - 1
(5) goto (2)
live s
