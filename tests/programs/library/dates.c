#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

int main(void) {
    time_t times[] = {0, -1, 951782400, 1609459200, 1735516800, 1720000000, 99999999999};
    char text[300];
    setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);

    for (int i = 0; i < 7; i++) {
        strftime(text, sizeof text, "%a %A %b %B|%c|%C %d %D %e %F %g %G %H %I %j %m %M %p %r %R %S "
                 "%u %U %V %w %W %x %X %y %z %Z %% %-d %^b %Ey %q", gmtime(&times[i]));
        printf("%s\n%s", text, ctime(&times[i]));
        struct tm local = *localtime(&times[i]);
        strftime(text, sizeof text, "%z %Z", &local);
        printf("%s %d %d\n", text, local.tm_isdst, mktime(&local) == times[i]);
    }
    for (int summer = -1; summer <= 1; summer++) {
        struct tm date = {.tm_year = 123, .tm_mon = 17, .tm_mday = 45, .tm_hour = -3, .tm_isdst = summer};
        time_t time = mktime(&date);
        printf("%ld %d %s", time, date.tm_yday, asctime(&date));
    }
    printf("%zu %g\n", strftime(text, 4, "%Y", gmtime(times)), difftime(times[2], times[1]));

    struct timespec before, after;
    struct timeval now;
    clock_gettime(CLOCK_MONOTONIC, &before);
    usleep(2000);
    clock_gettime(CLOCK_MONOTONIC, &after);
    gettimeofday(&now, NULL);
    long waited = (after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec;
    printf("%d %d %d\n", waited >= 2000000, now.tv_sec > 1700000000, clock() >= 0);
}
