//! The Gregorian calendar.

const NANOSECONDS: i64 = 1_000_000_000;
const DAY: i64 = 86_400;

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

/// A date and a time of day, as they are written. The parts of a text may contradict each other.
#[derive(Default)]
pub(super) struct Moment {
    pub(super) year: i64,
    pub(super) month: Option<i64>,
    pub(super) day: Option<i64>,
    pub(super) day_of_year: Option<i64>,
    pub(super) hour: i64,
    pub(super) is_morning: bool,
    pub(super) is_afternoon: bool,
    pub(super) minute: i64,
    pub(super) second: i64,
    pub(super) nanosecond: i64,
    /// Seconds east of UTC.
    pub(super) offset: i64,
    /// Whether it says `Z` or `UTC`, which overrides the offset.
    pub(super) is_utc: bool,
}

impl Moment {
    /// What a clock `offset` seconds east of UTC shows, `nanoseconds` after 1970.
    pub(super) fn at(nanoseconds: i128, offset: i64) -> Self {
        let seconds = (nanoseconds.div_euclid(NANOSECONDS.into()) as i64).saturating_add(offset);
        let (days, time) = (seconds.div_euclid(DAY), seconds.rem_euclid(DAY));
        let (months, day) = month_and_day(days);
        Self {
            year: months / 12,
            month: Some(months % 12 + 1),
            day: Some(day),
            hour: time / 3600,
            minute: time / 60 % 60,
            second: time % 60,
            nanosecond: nanoseconds.rem_euclid(NANOSECONDS.into()) as i64,
            offset,
            ..Self::default()
        }
    }

    /// Nanoseconds since 1970, if there is such a day.
    pub(super) fn nanoseconds(&self) -> Option<i128> {
        let hour = match self.hour {
            ..12 if self.is_afternoon => self.hour + 12,
            12 if self.is_morning => 0,
            hour => hour,
        };
        let offset = if self.is_utc { 0 } else { self.offset };
        let seconds = self.days()? * DAY + hour * 3600 + self.minute * 60 + self.second - offset;
        Some(i128::from(seconds) * i128::from(NANOSECONDS) + i128::from(self.nanosecond))
    }

    /// Days since 1970, if there is such a day.
    fn days(&self) -> Option<i64> {
        let Some(day_of_year) = self.day_of_year else {
            let (months, day) =
                (self.year * 12 + self.shown(Unit::Month) - 1, self.shown(Unit::Day));
            let days = first_day(months) + day - 1;
            return (day >= 1 && days < first_day(months + 1)).then_some(days);
        };
        let days = first_day(self.year * 12) + day_of_year - 1;
        let (months, day) = month_and_day(days);
        let agrees = months.div_euclid(12) == self.year
            && self.month.is_none_or(|month| month == months % 12 + 1)
            && self.day.is_none_or(|written| written == day);
        agrees.then_some(days)
    }

    /// The day of the year, from 1.
    pub(super) fn ordinal(&self) -> i64 {
        self.days().map_or(1, |days| days - first_day(self.year * 12) + 1)
    }

    /// Days since the last Thursday, the weekday of 1970-01-01.
    pub(super) fn weekday(&self) -> usize {
        self.days().map_or(0, |days| days.rem_euclid(7) as usize)
    }

    /// `None` if `value` is out of range.
    pub(super) fn set(&mut self, unit: Unit, value: i64) -> Option<()> {
        let (part, range) = match unit {
            Unit::Month => (self.month.insert(1), 1..=12),
            // Only the whole date tells which days there are.
            Unit::Day => (self.day.insert(1), 0..=99),
            Unit::Hour => (&mut self.hour, 0..=23),
            Unit::HourOfTwelve => (&mut self.hour, 0..=12),
            Unit::Minute => (&mut self.minute, 0..=59),
            Unit::Second => (&mut self.second, 0..=59),
        };
        range.contains(&value).then(|| *part = value)
    }

    pub(super) fn shown(&self, unit: Unit) -> i64 {
        match unit {
            Unit::Month => self.month.unwrap_or(1),
            Unit::Day => self.day.unwrap_or(1),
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

/// The month, counted as for [`first_day`], and the day within it, `days` after 1970-01-01.
fn month_and_day(days: i64) -> (i64, i64) {
    const DAYS_IN_400_YEARS: i64 = 146_097;
    // An estimate that is never too early, corrected downwards.
    let mut months = 1970 * 12 + (days * 4800).div_euclid(DAYS_IN_400_YEARS) + 1;
    while first_day(months) > days {
        months -= 1;
    }
    (months, days - first_day(months) + 1)
}
