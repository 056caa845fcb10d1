#pragma once
/* From Turbo C, for its pauses. There are no DOS calls. */
void delay(unsigned);
unsigned sleep(unsigned);
