#include <conio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
    char name[20], digits[40];
    clrscr();
    gotoxy(1, 1);
    printf("%d %d\n", system("cls"), system("PAUSE"));
    gets(name);
    fflush(stdin);
    puts(strrev(name));
    puts(strupr(name));
    printf("%d %s\n", stricmp(name, "ecalevol ada"), itoa(-255, digits, 10));
    puts(itoa(-255, digits, 16));
    putch(getche());
    printf(" %d", getch());
    printf(" %d\n", getch());
}
