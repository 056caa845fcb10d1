//! The Gregorian calendar: between seconds since 1970 and the fields of a `struct tm`.
//!
//! Counting years from March puts the leap day last, which makes the day of the year a linear
//! function of the month.

const DAY: i64 = 86_400;
const DAYS_IN_400_YEARS: i64 = 146_097;
/// From 1 March of the year 0 to 1 January 1970.
const DAYS_BEFORE_EPOCH: i64 = 719_468;

/// The fields of a `struct tm`, which need not be in range. Only `year` differs: it is in full.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Date {
    pub second: i64,
    pub minute: i64,
    pub hour: i64,
    pub day: i64,
    /// From 0, January.
    pub month: i64,
    pub year: i64,
    /// From 0, Sunday.
    pub weekday: i64,
    /// From 0.
    pub day_of_year: i64,
}

impl Date {
    pub fn from_seconds(seconds: i64) -> Date {
        let (days, time) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
        let mut march_year = ((days + DAYS_BEFORE_EPOCH) * 400).div_euclid(DAYS_IN_400_YEARS) + 1;
        while first_of_month(march_year, 2) > days {
            march_year -= 1;
        }
        let months = 2 + (5 * (days - first_of_month(march_year, 2)) + 2) / 153;
        let (year, month) = (march_year + months / 12, months % 12);
        Date {
            second: time % 60,
            minute: time / 60 % 60,
            hour: time / 3600,
            day: days - first_of_month(year, month) + 1,
            month,
            year,
            weekday: (days + 4).rem_euclid(7),
            day_of_year: days - first_of_month(year, 0),
        }
    }

    /// A field that is out of range carries into the next.
    pub fn to_seconds(self) -> i64 {
        let days = first_of_month(self.year, self.month) + self.day - 1;
        days * DAY + self.hour * 3600 + self.minute * 60 + self.second
    }

    /// The ISO 8601 year and week: those of this week's Thursday.
    pub fn iso_week(self) -> (i64, i64) {
        let monday = first_of_month(self.year, 0) + self.day_of_year - (self.weekday + 6) % 7;
        let thursday = Date::from_seconds((monday + 3) * DAY);
        (thursday.year, thursday.day_of_year / 7 + 1)
    }
}

/// The day on which a month starts, counted from 1 January 1970.
fn first_of_month(year: i64, month: i64) -> i64 {
    let since_march = month - 2;
    let (year, month) = (year + since_march.div_euclid(12), since_march.rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * year + leap_days + (153 * month + 2) / 5 - DAYS_BEFORE_EPOCH
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_year_2000_has_a_leap_day() {
        let date = Date::from_seconds(951_782_400);
        assert_eq!((date.year, date.month, date.day, date.weekday), (2000, 1, 29, 2));
    }

    #[test]
    fn a_date_is_in_range_and_converts_back() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let seconds = random.i64(-1 << 40..1 << 40);
            let date = Date::from_seconds(seconds);
            assert!((1..=31).contains(&date.day) && (0..366).contains(&date.day_of_year));
            assert_eq!(date.to_seconds(), seconds);
        }
    }
}
