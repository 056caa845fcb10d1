//! Reading the clocks, and sleeping.

use std::time::{Duration, SystemTime};

use tercet_ir::tac::{Type, Word};

use crate::fault::Cause;
use crate::library::Clock;
use crate::library::call::{Call, Outcome};
use crate::library::errno::Errno;
use crate::memory::Pointer;

/// The fixed clock starts at noon on 1 January 2025.
const FIXED_START: Duration = Duration::from_secs(1_735_732_800);
/// It moves this much at each reading, so that a loop which waits for it ends.
const FIXED_TICK: Duration = Duration::from_millis(1);
/// How long a sleeping program can go without noticing Ctrl-C.
const NAP: Duration = Duration::from_millis(50);

const CLOCK_REALTIME: i32 = 0;
const TIME_UTC: i32 = 1;

pub fn time(call: &mut Call, result: Pointer) -> Outcome<u64> {
    let seconds = since_1970(call).as_secs();
    call.store_if_wanted(Type::I64, result, Word(seconds))?;
    Ok(seconds)
}

pub fn clock(call: &mut Call) -> Outcome<u64> {
    Ok(awake(call).as_micros() as u64)
}

pub fn clock_gettime(call: &mut Call, clock: i32, result: Pointer) -> Outcome<()> {
    let time = match clock {
        CLOCK_REALTIME => since_1970(call),
        1 | 4 => since_start(call),
        2 | 3 => awake(call),
        _ => return Err(Errno::EINVAL.into()),
    };
    store_pair(call, result, time.as_secs(), time.subsec_nanos())
}

pub fn timespec_get(call: &mut Call, result: Pointer, base: i32) -> Outcome<i32> {
    if base == TIME_UTC {
        clock_gettime(call, CLOCK_REALTIME, result).map(|()| base)
    } else {
        Ok(0)
    }
}

pub fn gettimeofday(call: &mut Call, result: Pointer, zone: Pointer) -> Outcome<()> {
    call.store_if_wanted(Type::U64, zone, Word::ZERO)?;
    let now = since_1970(call);
    if result.is_null() {
        Ok(())
    } else {
        store_pair(call, result, now.as_secs(), now.subsec_micros())
    }
}

pub fn nanosleep(call: &mut Call, length: Pointer) -> Outcome<()> {
    let member = |offset| call.memory.load(Type::I64, length.offset(offset)).map(Word::as_i64);
    match (member(0)?, member(8)?) {
        (seconds @ 0.., nanos @ 0..1_000_000_000) => {
            sleep(call, Duration::new(seconds as u64, nanos as u32))
        }
        _ => Err(Errno::EINVAL.into()),
    }
}

pub fn sleep(call: &mut Call, length: Duration) -> Outcome<()> {
    call.library.flush(call.host)?;
    let mut left =
        if call.library.environment.clock == Clock::Real { length } else { Duration::ZERO };
    while !left.is_zero() {
        std::thread::sleep(left.min(NAP));
        left = left.saturating_sub(NAP);
        if call.library.interrupt.take() {
            return Err(Box::new(Cause::Interrupted).into());
        }
    }
    call.library.timekeeper.slept = call.library.timekeeper.slept.saturating_add(length);
    Ok(())
}

fn since_start(call: &mut Call) -> Duration {
    call.library.observations.read_clock = true;
    let keeper = &mut call.library.timekeeper;
    match call.library.environment.clock {
        Clock::Real => keeper.started.elapsed(),
        Clock::Fixed => {
            keeper.readings = keeper.readings.saturating_add(1);
            keeper.slept.saturating_add(FIXED_TICK * keeper.readings)
        }
    }
}

/// Stands in for processor time.
fn awake(call: &mut Call) -> Duration {
    since_start(call).saturating_sub(call.library.timekeeper.slept)
}

fn since_1970(call: &mut Call) -> Duration {
    call.library.observations.read_clock = true;
    match call.library.environment.clock {
        Clock::Real => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        Clock::Fixed => FIXED_START.saturating_add(since_start(call)),
    }
}

/// Fills a `struct timespec` or a `struct timeval`.
fn store_pair(call: &mut Call, result: Pointer, seconds: u64, fraction: u32) -> Outcome<()> {
    call.memory.store(Type::I64, result, Word(seconds))?;
    Ok(call.memory.store(Type::I64, result.offset(8), Word(fraction.into()))?)
}
