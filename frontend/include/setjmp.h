#pragma once
typedef struct __jmp_buf_tag { long __private[25]; } jmp_buf[1];
int _setjmp(jmp_buf);
#define setjmp(buffer) _setjmp(buffer)
_Noreturn void longjmp(jmp_buf, int);
