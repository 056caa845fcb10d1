#pragma once
/* From Turbo C. */
#include <stdlib.h>
