tac 1
checks full
file 0 "every.c"

global table: i32[4] = 10, 20, 30, 40
const pointers: ptr[2] = &table[4], &"text"
static global counter: u64
extern printf(...)
extern stdout: ptr

static function show(value: i64) {
    temp t1: ptr
    t1 = "%ld\n"
    param t1
    param value
    call printf, 2, ...
    return
}

static function unnamed(n: i32, ...): i32 {
    local list: byte[24] align 8
    local pair: i32[2]
    var p, q, v: ptr
    var mark: u64
    p = &list
    param p
    call builtin va_start, 1
    param p
    x = call builtin va_arg, 1
    q = &pair
    param q result(8, 4, integer)
    param p
    call builtin va_arg, 2
    mark = call builtin stack_mark, 0
    param n
    v = call builtin stack_allocate v, 1
    copy 8 bytes from pair to *v
    y = v[4]
    param mark
    call builtin stack_release, 1
    x = x + y
    return x
}

function main(): i32 {
    local scratch: i32[4]
    var sum, wide: i64
    var big: u64
    var a: i8
    var b: u8
    var c: i16
    var d: u16
    var u: u32
    var f: f32
    var g: f64
    var h: f80
    var p, printer: ptr
    inlined 0 element @0:30:5
    x = table[4]
    check set 1 for x
    check overflow x + 7
    x = x + 7
    x = x - 2
    x = x * 9
    y = 4
    check divisor x / y
    check shift y as i32
    x = x / y
    x = x % 33
    x = x << y
    x = x | 5
    x = x ^ 96
    x = x & 509
    x = x >> 1
    param x as i64
    call show, 1

    y = -x
    y = ~y
    y = bswap(y)
    z = popcount(y)
    w = clz(x)
    z = z * w
    w = ctz(y)
    z = z + w
    param z as i64
    call show, 1

    y = -200
    a = (i8) y
    b = (u8) y
    c = (i16) y
    d = (u16) y
    u = (u32) y
    sum = a + b
    sum = sum + c
    sum = sum + d
    sum = sum + u
    f = (f32) y
    g = (f64) f
    g = g / -0.5
    h = g
    big = (u64) h
    counter = big
    wide = (i64) big
    sum = sum + wide
    param sum
    call show, 1

    n = 0
    i = 0
next:
    t = i == 1
    n = n + t
    t = i != 1
    n = n + t
    t = i <= 2 ? 10 : 0
    n = n + t
    t = i > 2 ? 100 : 0
    n = n + t
    ifFalse g >= 500.0 goto dispatch
    n = 0
dispatch:
    switch i, 0: zero, 3: three, default: step
zero:
    n = n + 1000
    goto step
three:
    n = n + 10000
step:
    i = i + 1
    if i < 4 goto next
    printer = &show
    param n as i64
    call *printer, 1

    clear 8 bytes at scratch
    x = scratch[8]
    scratch[12] = x
    p = pointers[0]
    param 8
    param 1
    param p struct(8, 4, integer)
    x = call unnamed, 3, ...
    param x as i64
    call show, 1

    check index i <= 4 of table
    check index i < 4 of table @0:7:12 in 0
    x = table[i * 4]
    return x
}
