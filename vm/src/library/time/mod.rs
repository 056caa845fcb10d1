//! `<time.h>`: clocks, sleeping, and dates in the local time zone.

mod calendar;
mod clock;
mod date;
mod format;

use std::time::{Duration, Instant};

use tz::TimeZone;

use super::call::{Call, Function, functions};
use date::Zone;

pub const FUNCTIONS: &[Function] = functions! {
    "time" => clock::time,
    "clock" => clock::clock,
    "clock_gettime" => clock::clock_gettime,
    "timespec_get" => clock::timespec_get,
    "gettimeofday" => clock::gettimeofday,
    "sleep" => |call: &mut Call, seconds: u32| {
        clock::sleep(call, Duration::from_secs(seconds.into()))
    },
    "usleep" => |call: &mut Call, micros: u32| {
        clock::sleep(call, Duration::from_micros(micros.into()))
    },
    "delay" => |call: &mut Call, millis: u32| {
        clock::sleep(call, Duration::from_millis(millis.into()))
    },
    "nanosleep" => clock::nanosleep,

    // Each use of the local zone looks at `TZ` afresh.
    "tzset" => || (),
    "difftime" => |end: i64, start: i64| (i128::from(end) - i128::from(start)) as f64,
    "gmtime" => |call: &mut Call, time| date::break_down_shared(call, time, Zone::Universal),
    "gmtime_r" => |call: &mut Call, time, tm| date::break_down(call, time, tm, Zone::Universal),
    "localtime" => |call: &mut Call, time| date::break_down_shared(call, time, Zone::Local),
    "localtime_r" => |call: &mut Call, time, tm| date::break_down(call, time, tm, Zone::Local),
    "timegm" => |call: &mut Call, tm| date::put_together(call, tm, Zone::Universal),
    "mktime" => |call: &mut Call, tm| date::put_together(call, tm, Zone::Local),
    "asctime" => date::asctime,
    "ctime" => date::ctime,
    "strftime" => date::strftime,
};

#[derive(Clone)]
pub struct Timekeeper {
    started: Instant,
    slept: Duration,
    /// How often the fixed clock has been read.
    readings: u32,
    /// The local zone, and the value of `TZ` that it was looked up for.
    zone: Option<(Vec<u8>, TimeZone)>,
}

impl Timekeeper {
    pub fn new() -> Timekeeper {
        Timekeeper { started: Instant::now(), slept: Duration::ZERO, readings: 0, zone: None }
    }
}
