//! The Gregorian calendar.

pub(super) const NANOSECONDS: i64 = 1_000_000_000;
pub(super) const DAY: i64 = 86_400;

/// A part of a date that takes at most two digits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    Month,
    Day,
    Hour,
    HourOfTwelve,
    Minute,
    Second,
}

/// A date and a time of day, as they are written.
#[derive(Default)]
pub(super) struct Moment {
    pub(super) year: i64,
    pub(super) month: i64,
    pub(super) day: i64,
    pub(super) hour: i64,
    pub(super) afternoon: Option<bool>,
    pub(super) minute: i64,
    pub(super) second: i64,
    pub(super) nanosecond: i64,
    /// Seconds east of UTC.
    pub(super) offset: i64,
}

impl Moment {
    pub(super) fn from_nanoseconds(nanoseconds: i64) -> Self {
        let seconds = nanoseconds.div_euclid(NANOSECONDS);
        let (days, time) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
        // An estimate that is never too early, corrected downwards.
        let mut months = (1971 + days.div_euclid(365)) * 12 + 11;
        while first_day(months) > days {
            months -= 1;
        }
        Self {
            year: months / 12,
            month: months % 12 + 1,
            day: days - first_day(months) + 1,
            hour: time / 3600,
            minute: time / 60 % 60,
            second: time % 60,
            nanosecond: nanoseconds.rem_euclid(NANOSECONDS),
            ..Self::default()
        }
    }

    /// Nanoseconds since 1970, if the month has that day.
    pub(super) fn nanoseconds(&self) -> Option<i128> {
        let months = self.year * 12 + self.month - 1;
        let days = first_day(months) + self.day - 1;
        let hour = match self.afternoon {
            Some(true) if self.hour < 12 => self.hour + 12,
            Some(false) if self.hour == 12 => 0,
            _ => self.hour,
        };
        let seconds = days * DAY + hour * 3600 + self.minute * 60 + self.second - self.offset;
        (self.day >= 1 && days < first_day(months + 1))
            .then(|| i128::from(seconds) * i128::from(NANOSECONDS) + i128::from(self.nanosecond))
    }

    /// `None` if `value` is out of range.
    pub(super) fn set(&mut self, unit: Unit, value: i64) -> Option<()> {
        let (part, range) = match unit {
            Unit::Month => (&mut self.month, 1..=12),
            Unit::Day => (&mut self.day, 1..=31),
            Unit::Hour => (&mut self.hour, 0..=23),
            Unit::HourOfTwelve => (&mut self.hour, 0..=12),
            Unit::Minute => (&mut self.minute, 0..=59),
            Unit::Second => (&mut self.second, 0..=59),
        };
        range.contains(&value).then(|| *part = value)
    }

    pub(super) fn shown(&self, unit: Unit) -> i64 {
        match unit {
            Unit::Month => self.month,
            Unit::Day => self.day,
            Unit::Hour => self.hour,
            Unit::HourOfTwelve => (self.hour + 11) % 12 + 1,
            Unit::Minute => self.minute,
            Unit::Second => self.second,
        }
    }
}

/// The days from 1970-01-01 to the start of a month, which is counted from January of the year 0.
fn first_day(months: i64) -> i64 {
    const MARCH_OF_YEAR_0: i64 = -719_468;
    // Years that start in March have their leap day last, and 153 days in every five months.
    let (year, month) = ((months - 2).div_euclid(12), (months - 2).rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    MARCH_OF_YEAR_0 + year * 365 + leap_days + (153 * month + 2) / 5
}
