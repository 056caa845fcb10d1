//! The conversions of `strftime`, in the C locale.

use super::calendar::Date;

const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// A date in a time zone.
pub struct Moment<'z> {
    pub date: Date,
    /// Seconds east of Greenwich.
    pub offset: i64,
    pub zone: &'z [u8],
}

/// What one conversion stands for.
enum Piece<'t> {
    Text(&'t [u8]),
    Number { value: i64, width: usize, filler: u8 },
    Format(&'static [u8]),
}

impl Moment<'_> {
    pub fn format(&self, mut format: &[u8], out: &mut Vec<u8>) {
        while let Some((&byte, mut rest)) = format.split_first() {
            if byte == b'%' {
                let mut next_of = |set: &[u8]| {
                    let found = rest.first().copied().filter(|byte| set.contains(byte));
                    found.inspect(|_| rest = &rest[1..])
                };
                let flag = next_of(b"-_0^");
                next_of(b"EO");
                match rest.split_off_first().and_then(|&conversion| self.piece(conversion)) {
                    Some(piece) => self.write(piece, flag, out),
                    None => out.extend(&format[..format.len() - rest.len()]),
                }
            } else {
                out.push(byte);
            }
            format = rest;
        }
    }

    fn write(&self, piece: Piece<'_>, flag: Option<u8>, out: &mut Vec<u8>) {
        let start = out.len();
        match piece {
            Piece::Text(text) => out.extend(text),
            Piece::Format(format) => self.format(format, out),
            Piece::Number { value, width, filler } => out.extend(
                match (flag, filler) {
                    (Some(b'-'), _) => format!("{value}"),
                    (_, b'+') => format!("{value:+0width$}"),
                    (Some(b'_'), _) | (None | Some(b'^'), b' ') => format!("{value:width$}"),
                    _ => format!("{value:0width$}"),
                }
                .bytes(),
            ),
        }
        if flag == Some(b'^') {
            out[start..].make_ascii_uppercase();
        }
    }

    fn piece(&self, conversion: u8) -> Option<Piece<'_>> {
        let date = self.date;
        let zeros = |value, width| Piece::Number { value, width, filler: b'0' };
        let spaces = |value, width| Piece::Number { value, width, filler: b' ' };
        let name = |names: &[&'static str], index: i64, most: usize| {
            let name = names.get(index as usize).map_or("?", |name| name);
            Piece::Text(&name.as_bytes()[..name.len().min(most)])
        };
        let since_monday = (date.weekday + 6) % 7;
        let clock_hour = (date.hour + 11) % 12 + 1;
        Some(match conversion {
            b'a' => name(&WEEKDAYS, date.weekday, 3),
            b'A' => name(&WEEKDAYS, date.weekday, usize::MAX),
            b'b' | b'h' => name(&MONTHS, date.month, 3),
            b'B' => name(&MONTHS, date.month, usize::MAX),
            b'c' => Piece::Format(b"%a %b %e %T %Y"),
            b'C' => zeros(date.year.div_euclid(100), 2),
            b'd' => zeros(date.day, 2),
            b'D' | b'x' => Piece::Format(b"%m/%d/%y"),
            b'e' => spaces(date.day, 2),
            b'F' => Piece::Format(b"%Y-%m-%d"),
            b'g' => zeros(date.iso_week().0.rem_euclid(100), 2),
            b'G' => zeros(date.iso_week().0, 1),
            b'H' => zeros(date.hour, 2),
            b'I' => zeros(clock_hour, 2),
            b'j' => zeros(date.day_of_year + 1, 3),
            b'k' => spaces(date.hour, 2),
            b'l' => spaces(clock_hour, 2),
            b'm' => zeros(date.month + 1, 2),
            b'M' => zeros(date.minute, 2),
            b'n' => Piece::Text(b"\n"),
            b'p' => Piece::Text(if date.hour < 12 { b"AM" } else { b"PM" }),
            b'P' => Piece::Text(if date.hour < 12 { b"am" } else { b"pm" }),
            b'r' => Piece::Format(b"%I:%M:%S %p"),
            b'R' => Piece::Format(b"%H:%M"),
            b's' => zeros(date.to_seconds().wrapping_sub(self.offset), 1),
            b'S' => zeros(date.second, 2),
            b't' => Piece::Text(b"\t"),
            b'T' | b'X' => Piece::Format(b"%H:%M:%S"),
            b'u' => zeros(since_monday + 1, 1),
            b'U' => zeros((date.day_of_year + 7 - date.weekday) / 7, 2),
            b'V' => zeros(date.iso_week().1, 2),
            b'w' => zeros(date.weekday, 1),
            b'W' => zeros((date.day_of_year + 7 - since_monday) / 7, 2),
            b'y' => zeros(date.year.rem_euclid(100), 2),
            b'Y' => zeros(date.year, 1),
            b'z' => {
                let value = self.offset / 3600 * 100 + self.offset / 60 % 60;
                Piece::Number { value, width: 5, filler: b'+' }
            }
            b'Z' => Piece::Text(self.zone),
            b'%' => Piece::Text(b"%"),
            _ => return None,
        })
    }
}
