#pragma once
/* From Turbo C. */
#include <stdio.h>
int getch(void);
int getche(void);
int putch(int);
void clrscr(void);
void gotoxy(int, int);
#define _getch getch
#define _getche getche
