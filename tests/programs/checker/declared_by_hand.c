/* Each of these has the wrong type, and still means the library's function. */
int malloc();
float sqrt();
double floor();
int pow(int, int);
int strlen(char *);
int strchr();
void printf();
int free();

int main(void) {
    char *text = (char *)malloc(3);
    text[0] = 'h', text[1] = 'i', text[2] = 0;
    printf("%s %d %s\n", text, strlen(text) - 3 < 0, (char *)strchr(text, 'i'));
    printf("%.3f %.1f %d\n", sqrt(2), floor(7), pow(2, 10));
    free(text);
}
