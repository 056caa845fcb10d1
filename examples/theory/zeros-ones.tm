# Some zeros and then as many ones. Each round turns a 0 into X and a 1 into Y.
start: q0
accept: q4
blank: B
q0 0 -> q1 X R
q0 Y -> q3 Y R
q1 0 -> q1 0 R
q1 Y -> q1 Y R
q1 1 -> q2 Y L
q2 0 -> q2 0 L
q2 Y -> q2 Y L
q2 X -> q0 X R
q3 Y -> q3 Y R
q3 B -> q4 B R
