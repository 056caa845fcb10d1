#pragma once
#include <bits/mbstate.h>
#include <bits/size.h>
typedef unsigned short char16_t;
typedef unsigned char32_t;
size_t mbrtoc32(char32_t *, const char *, size_t, mbstate_t *);
size_t c32rtomb(char *, char32_t, mbstate_t *);
