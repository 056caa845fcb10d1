//! `struct tm`, and the functions that make and read one.

use tercet_ir::tac::{Type, Word};
use tz::{LocalTimeType, TimeZone};

use super::calendar::Date;
use super::format::Moment;
use crate::library::Access;
use crate::library::call::{Call, Outcome};
use crate::library::errno::Errno;
use crate::memory::Pointer;

/// A `struct tm` has nine `int`s, and then its zone's offset and name.
const TM_SIZE: u32 = 56;
const TM_GMTOFF: i64 = 40;
const TM_ZONE: i64 = 48;

const HALF_YEAR: i64 = 183 * 86_400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    Universal,
    Local,
}

pub fn break_down_shared(call: &mut Call, time: Pointer, zone: Zone) -> Outcome<Pointer> {
    let tm = call.buffer("the result of `localtime` or `gmtime`", TM_SIZE)?;
    break_down(call, time, tm, zone)
}

pub fn break_down(call: &mut Call, time: Pointer, tm: Pointer, zone: Zone) -> Outcome<Pointer> {
    let time = call.memory.load(Type::I64, time)?.as_i64();
    store(call, time, tm, zone).map(|()| tm)
}

/// `mktime`, which also brings the members into range.
pub fn put_together(call: &mut Call, tm: Pointer, zone: Zone) -> Outcome<i64> {
    let (date, summer) = load(call, tm)?;
    let on_the_wall = date.to_seconds();
    let guess = on_the_wall - i64::from(rule(call, zone, on_the_wall)?.ut_offset());
    let mut chosen = rule(call, zone, guess)?;
    // Where the program says whether it is summer time, the nearest rule that agrees holds.
    for time in [guess - HALF_YEAR, guess + HALF_YEAR] {
        let other = rule(call, zone, time)?;
        if summer >= 0 && chosen.is_dst() != (summer > 0) && other.is_dst() == (summer > 0) {
            chosen = other;
        }
    }
    let time = on_the_wall - i64::from(chosen.ut_offset());
    store(call, time, tm, zone).map(|()| time)
}

pub fn asctime(call: &mut Call, tm: Pointer) -> Outcome<Pointer> {
    let mut text = Vec::new();
    Moment { date: load(call, tm)?.0, offset: 0, zone: b"" }.format(b"%c\n", &mut text);
    let buffer = call.buffer("the result of `asctime` or `ctime`", 114)?;
    call.memory.store_string(buffer, &text)?;
    Ok(buffer)
}

pub fn ctime(call: &mut Call, time: Pointer) -> Outcome<Pointer> {
    let tm = break_down_shared(call, time, Zone::Local)?;
    asctime(call, tm)
}

pub fn strftime(
    call: &mut Call,
    to: Pointer,
    size: usize,
    format: Pointer,
    tm: Pointer,
) -> Outcome<usize> {
    let extension =
        |offset| call.memory.peek(tm.offset(offset), 8).map(|bytes| Word::read(Type::U64, bytes));
    let (offset, name) = (extension(TM_GMTOFF)?.as_i64(), Pointer::from(extension(TM_ZONE)?));
    // Standard C has no such members, so a program need not have set them.
    let zone = call.memory.string(name).unwrap_or_default();
    let mut text = Vec::new();
    Moment { date: load(call, tm)?.0, offset, zone }.format(call.memory.string(format)?, &mut text);
    if text.len() >= size {
        return Ok(0);
    }
    call.memory.store_string(to, &text)?;
    Ok(text.len())
}

/// The date and `tm_isdst`. Members that a call has no use for may be unset.
fn load(call: &Call, tm: Pointer) -> Outcome<(Date, i64)> {
    let (members, _) = call.memory.peek(tm, TM_SIZE.into())?.as_chunks();
    let [second, minute, hour, day, month, year, weekday, day_of_year, summer] =
        std::array::from_fn(|member| i32::from_le_bytes(members[member]).into());
    Ok((Date { second, minute, hour, day, month, year: year + 1900, weekday, day_of_year }, summer))
}

fn store(call: &mut Call, time: i64, tm: Pointer, zone: Zone) -> Outcome<()> {
    let rule = rule(call, zone, time)?;
    let offset = i64::from(rule.ut_offset());
    let Date { second, minute, hour, day, month, year, weekday, day_of_year } =
        Date::from_seconds(time.saturating_add(offset).clamp(-1 << 60, 1 << 60));
    let year = i32::try_from(year - 1900).or(Err(Errno::EOVERFLOW))?.into();
    let name = match rule.time_zone_designation() {
        _ if zone == Zone::Universal => "GMT",
        "" => "UTC",
        name => name,
    };
    let name = call.constant_string(name.as_bytes())?;
    let members =
        [second, minute, hour, day, month, year, weekday, day_of_year, rule.is_dst().into()];
    call.memory.write(tm, TM_SIZE.into())?.fill(0);
    for (position, member) in (0..).zip(members) {
        call.memory.store(Type::I32, tm.offset(4 * position), Word::from_i64(member))?;
    }
    call.memory.store(Type::I64, tm.offset(TM_GMTOFF), Word::from_i64(offset))?;
    Ok(call.memory.store(Type::Ptr, tm.offset(TM_ZONE), name.into())?)
}

/// The offset from universal time that holds at a moment.
fn rule(call: &mut Call, zone: Zone, time: i64) -> Outcome<LocalTimeType> {
    if zone == Zone::Universal || call.library.environment.access == Access::Sandbox {
        return Ok(LocalTimeType::utc());
    }
    let name = call.variable_text("TZ")?;
    let known = &mut call.library.timekeeper.zone;
    known.take_if(|(known_name, _)| *known_name != name);
    let (_, zone) = known.get_or_insert_with(|| {
        let zone = match str::from_utf8(&name) {
            Ok("") | Err(_) => TimeZone::local(),
            Ok(name) => TimeZone::from_posix_tz(name),
        };
        (name, zone.unwrap_or_else(|_| TimeZone::utc()))
    });
    Ok(zone.find_local_time_type(time).copied().unwrap_or(LocalTimeType::utc()))
}
