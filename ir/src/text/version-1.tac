tac 1
checks full
file 0 "shapes.c"
file 1 "shapes.h"

global count: i32 = 3                       @1:5
static global calls.1: u64                  @9:17
const weights: f64[40] = 0.5, -1e300, inf, NaN, zero 256, -0.0 @2:14
global name: i8[8] = "a\"\xff\n"
global node: byte[24] align 8 = 7, 0, &node[8], &"text"
static literal wide: i32[3] = 104, 105
extern printf(...)
extern puts()
extern stdout: ptr
extern table: u8[]

static function area(room: ptr result(24, 8, memory), s: ptr struct(12, 4, float integer)) { @1:3:1
    local s.1: byte[12] align 4             @1:3:20
    copy 12 bytes from *s to s.1            @1:3:20
    clear 16 bytes at room[8]               @1:4:5
    return                                  @1:4:5
}

function first(n: i32, ...): f32 noinline {
    temp local t1: byte[24] align 8
    temp t2, t4: ptr
    temp t3: u64
    temp t5: f32
    t2 = &t1
    param t2
    call builtin va_start, 1
    t3 = call builtin stack_mark, 0
    param n
    t4 = call builtin stack_allocate v, 1
    param t2
    t5 = call builtin va_arg, 1
    *t4 = 0.1 as f32
    param t3
    call builtin stack_release, 1
    return t5
}

function sum(n: i32): i64 ssa {
    var i, i.1: i32
    var s, s.1: i64
L1:
L2:
    i = φ(L1: 0, L3: i.1)
    s = φ(L1: 0, L3: s.1)
    ifFalse i < n goto L4
L3:
    s.1 = s + i
    i.1 = i + 1
    goto L2
L4:
    return s
}

function main(argc: i32, argv: ptr): i32 {  @12:5
    var call: i32                           @14:9
    local a: i16[10]                        @13:11
    var `inf`: f64
    temp t1, t4, t6: i32
    temp t2: i16
    temp t3, t5: ptr
    inlined 0 square                        @16:12
    t1 = count                              @14:16
    call = -t1                              @1:9:12 in 0
    call = call * -2
    call = -(5)
    call = popcount(call)
    check index t1 < 10 of a
    check index t1 <= argc of `m[i]`
    check divisor t1 / call
    check divisor t1 / 3 as i64
    check overflow t1 + 1
    check shift t1 as i64
    check set argc for n
    a[t1 * 2 - 2] = 5
    t2 = volatile a[4]
    count = t2
    `inf` = (f64) t2
    t3 = argv + -8
    t4 = t3 == 0 ? 1 : t1
    t5 = "%f\n"
    param t5
    param `inf`
    param 0 as ptr
    t6 = call printf, 3
    call *t3, 0, ...
    if `inf` < 1.5 goto L1
    goto L2
    return 2
L1:
    switch t4, 1: L1, -2: L2, default: L2
L2:
    return 0
}
