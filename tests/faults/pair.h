/* Each `void name(void)` in this directory is a pair of programs: a correct one, and its nearest
   neighbour that has a fault. A comment gives the message, on the line that must be reported.

   tercet run FILE -DCASES='name()'            the correct one
   tercet run FILE -DCASES='name()' -DWRONG    the fault */

#ifdef WRONG
#define EITHER(right, wrong) wrong
#else
#define EITHER(right, wrong) right
#endif

/* Storing a value here keeps the optimizer from dropping the load that made it. */
volatile long used;

int puts(const char *);
#define MAIN int main(void) { puts("started"); CASES; }
