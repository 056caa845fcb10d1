#pragma once
/* From Turbo C. */
#include <stdio.h>
int getch(void);
int getche(void);
int kbhit(void);
int putch(int);
int cprintf(const char *, ...);
void clrscr(void);
void clreol(void);
void gotoxy(int, int);
void textcolor(int);
void textbackground(int);
#define _getch getch
#define _getche getche
#define _kbhit kbhit

/* Not macros, so that a program may declare these names as its own. */
enum COLORS {
#ifndef BLACK
    BLACK = 0,
#endif
#ifndef BLUE
    BLUE = 1,
#endif
#ifndef GREEN
    GREEN = 2,
#endif
#ifndef CYAN
    CYAN = 3,
#endif
#ifndef RED
    RED = 4,
#endif
#ifndef MAGENTA
    MAGENTA = 5,
#endif
#ifndef BROWN
    BROWN = 6,
#endif
#ifndef LIGHTGRAY
    LIGHTGRAY = 7,
#endif
#ifndef DARKGRAY
    DARKGRAY = 8,
#endif
#ifndef LIGHTBLUE
    LIGHTBLUE = 9,
#endif
#ifndef LIGHTGREEN
    LIGHTGREEN = 10,
#endif
#ifndef LIGHTCYAN
    LIGHTCYAN = 11,
#endif
#ifndef LIGHTRED
    LIGHTRED = 12,
#endif
#ifndef LIGHTMAGENTA
    LIGHTMAGENTA = 13,
#endif
#ifndef YELLOW
    YELLOW = 14,
#endif
#ifndef WHITE
    WHITE = 15,
#endif
#ifndef BLINK
    BLINK = 128,
#endif
    __LAST_COLOUR
};
