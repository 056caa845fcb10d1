#pragma once
/* Only so that a program with threads can be checked. Running or building one is refused. */
#include <sys/types.h>
typedef struct { long __state[4]; } sem_t;

int sem_init(sem_t *, int, unsigned);
int sem_destroy(sem_t *);
int sem_wait(sem_t *);
int sem_trywait(sem_t *);
int sem_post(sem_t *);
int sem_getvalue(sem_t *, int *);
