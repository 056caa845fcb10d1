#define WHITE "a macro that was there first"
#include <alloc.h>
#include <conio.h>
#include <dos.h>
#include <process.h>

/* A program's own names win over the header's. */
enum light { RED = 7, GREEN };

int main(void) {
    textcolor(YELLOW + BLINK);
    textbackground(BLUE);
    clreol();
    while (!kbhit())
        delay(1);
    delay(1);
    cprintf("%d %d\n", GREEN, getch());
    exit(0);
}
