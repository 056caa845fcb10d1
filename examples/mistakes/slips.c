#include <stdio.h>

int main(void) {
    int count = 3
    fi (count > 2) {
        printf("%s\n", count);
    }
}
