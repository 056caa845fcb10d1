#pragma once
/* From Turbo C, for `exit` and `system`. No process can be started. */
#include <stdlib.h>
