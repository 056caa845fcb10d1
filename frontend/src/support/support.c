/* Turbo C's functions for native programs, behaving as they do on the VM.
   Each is weak, so that a program's own definition wins. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define WEAK __attribute__((weak))

/* Has the terminal hand on each key at once, with no echo. Gives 0 if there is no terminal. */
static int read_by_key(struct termios *saved) {
    struct termios raw;
    fflush(stdout);
    if (tcgetattr(STDIN_FILENO, saved) != 0)
        return 0;
    raw = *saved;
    raw.c_lflag &= ~(ICANON | ECHO);
    raw.c_cc[VMIN] = 1;
    tcsetattr(STDIN_FILENO, TCSANOW, &raw);
    return 1;
}

static int read_key(void) {
    struct termios saved;
    int key;
    if (read_by_key(&saved)) {
        unsigned char byte;
        key = read(STDIN_FILENO, &byte, 1) == 1 ? byte : EOF;
        tcsetattr(STDIN_FILENO, TCSANOW, &saved);
    } else {
        key = getchar();
    }
    return key == '\n' ? '\r' : key;
}

static void clear_screen(void) {
    if (isatty(STDOUT_FILENO))
        fputs("\033[H\033[2J", stdout);
}

static void set_colour(int first, int colour) {
    if (isatty(STDOUT_FILENO))
        printf("\033[%dm", first + "04261537"[colour & 7] - '0');
}

static char *reverse(char *string) {
    for (char *first = string, *end = strchr(string, '\0'); end - first > 1; first++) {
        char kept = *first;
        *first = *--end;
        *end = kept;
    }
    return string;
}

static char *change_each(char *string, int (*change)(int)) {
    for (char *next = string; *next; next++)
        *next = change((unsigned char)*next);
    return string;
}

WEAK int getch(void) { return read_key(); }
WEAK int putch(int character) { return putchar(character); }
WEAK void clrscr(void) { clear_screen(); }
WEAK void textcolor(int colour) { set_colour(colour & 8 ? 90 : 30, colour); }
WEAK void textbackground(int colour) { set_colour(40, colour); }
WEAK char *strrev(char *string) { return reverse(string); }
WEAK char *strupr(char *string) { return change_each(string, toupper); }
WEAK char *strlwr(char *string) { return change_each(string, tolower); }
WEAK int stricmp(const char *a, const char *b) { return strcasecmp(a, b); }
WEAK int strcmpi(const char *a, const char *b) { return strcasecmp(a, b); }

WEAK int getche(void) {
    int key = read_key();
    return key == EOF ? EOF : putchar(key);
}

WEAK int kbhit(void) {
    struct termios saved;
    int waiting = 1;
    if (read_by_key(&saved)) {
        ioctl(STDIN_FILENO, FIONREAD, &waiting);
        tcsetattr(STDIN_FILENO, TCSANOW, &saved);
    }
    return waiting > 0;
}

WEAK int cprintf(const char *format, ...) {
    va_list arguments;
    int length;
    va_start(arguments, format);
    length = vprintf(format, arguments);
    va_end(arguments);
    return length;
}

WEAK void delay(unsigned milliseconds) {
    fflush(stdout);
    sleep(milliseconds / 1000);
    usleep(milliseconds % 1000 * 1000);
}

WEAK void clreol(void) {
    if (isatty(STDOUT_FILENO))
        fputs("\033[K", stdout);
}

WEAK void gotoxy(int x, int y) {
    if (isatty(STDOUT_FILENO))
        printf("\033[%d;%dH", y, x);
}

WEAK char *itoa(int value, char *buffer, int base) {
    int negative = base == 10 && value < 0;
    unsigned rest = negative ? -(unsigned)value : (unsigned)value;
    char *next = buffer;
    while (base >= 2 && base <= 36 && (rest > 0 || next == buffer)) {
        *next++ = "0123456789abcdefghijklmnopqrstuvwxyz"[rest % base];
        rest /= base;
    }
    strcpy(next, negative ? "-" : "");
    return reverse(buffer);
}

/* The system has one too, but the linker warns of it. */
WEAK char *gets(char *buffer) {
    char *next = buffer;
    int character;
    while ((character = getchar()) != EOF && character != '\n')
        *next++ = character;
    if (character == EOF && next == buffer)
        return NULL;
    *next = '\0';
    return buffer;
}

int __real_system(const char *command);

int __wrap_system(const char *command) {
    char word[8], extra;
    if (command == NULL || sscanf(command, "%7s %c", word, &extra) != 1)
        return __real_system(command);
    if (strcasecmp(word, "cls") == 0 || strcasecmp(word, "clear") == 0) {
        clear_screen();
    } else if (strcasecmp(word, "pause") != 0) {
        return __real_system(command);
    } else if (isatty(STDIN_FILENO)) {
        fputs("Press any key to continue . . . ", stdout);
        read_key();
        putchar('\n');
    }
    return 0;
}
