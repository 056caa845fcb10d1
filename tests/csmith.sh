#!/usr/bin/env bash
# Checks that Csmith's random programs give gcc's checksum on every engine, at -O0 and at -O2.
#
#   tests/csmith.sh FIRST_SEED LAST_SEED [CSMITH_OPTION...]
#
# It needs gcc and Csmith (on Debian, the packages csmith and libcsmith-dev). Each program is kept
# with gcc's output, so a second run repeats only Tercet's part. A program that fails gets a
# SEED.log beside it. One that does not finish under gcc is skipped.
#
#   TERCET          the command under test      target/release/tercet
#   TERCET_FLAGS    more flags for `compare`, such as "--checks none --registers 3"
#   CSMITH_KEEP     where the programs go       target/csmith
#   CSMITH_INCLUDE  where csmith.h is           /usr/include/csmith
#   GCC_SECONDS     how long gcc's program may run, 0.5
set -euo pipefail

if (($# < 2)); then
    echo "usage: $0 FIRST_SEED LAST_SEED [CSMITH_OPTION...]" >&2
    exit 2
fi
first=$1 last=$2
shift 2
options=("$@")

root=$(realpath "$(dirname "$0")/..")
tercet=$(realpath "${TERCET:-$root/target/release/tercet}")
include=$(realpath "${CSMITH_INCLUDE:-/usr/include/csmith}")
read -ra flags <<<"${TERCET_FLAGS:-}"
for tool in "$tercet" csmith gcc; do
    command -v "$tool" >/dev/null || { echo "$0: cannot find $tool" >&2; exit 2; }
done

# The same seed gives another program under other options, so each set has its own directory.
directory=${CSMITH_KEEP:-$root/target/csmith}/seeds$(tr -cs '[:alnum:]' - <<<" $*" | sed 's/-$//')
mkdir -p "$directory"
cd "$directory"

# Writes SEED.c and SEED.expected, which is empty if the program does not finish.
generate() {
    csmith --seed "$1" "${options[@]}" >"$1.c"
    gcc -Og -w -I"$include" "$1.c" -o "$1.gcc"
    timeout "${GCC_SECONDS:-0.5}" "./$1.gcc" >"$1.out" || : >"$1.out"
    rm "$1.gcc"
    mv "$1.out" "$1.expected"
}

agrees() {
    for level in -O0 -O2; do
        "$tercet" compare "$level" -w --timeout 120 -I"$include" "${flags[@]}" "$1.c" </dev/null || return
    done
}

passed=0 failed=0 skipped=0
for ((seed = first; seed <= last; seed++)); do
    [[ -e $seed.expected ]] || generate "$seed"
    if [[ ! -s $seed.expected ]]; then
        ((++skipped))
    elif agrees "$seed" >"$seed.log" 2>&1 && ! grep -q skipped "$seed.log"; then
        ((++passed))
        rm "$seed.log"
    else
        ((++failed))
        echo "failed: $PWD/$seed.c"
    fi
done
echo "$passed passed, $failed failed, $skipped did not finish under gcc"
((failed == 0))
