#pragma once
/* From Turbo C. */
#include <stdio.h>
enum COLORS {
    BLACK, BLUE, GREEN, CYAN, RED, MAGENTA, BROWN, LIGHTGRAY, DARKGRAY, LIGHTBLUE, LIGHTGREEN,
    LIGHTCYAN, LIGHTRED, LIGHTMAGENTA, YELLOW, WHITE, BLINK = 128
};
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
