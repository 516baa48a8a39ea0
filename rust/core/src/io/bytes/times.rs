//! A column of times as files write them: numbers, or dates with or without a time of day.
//!
//! A date becomes seconds since 1970 in UTC. Whether `01/02/24` starts with the month, the day or
//! the year shows only in the whole column, so all three readings are kept until its end.

use super::lines::{Parsed, shown};
use super::numbers::{Decimal, is_missing};

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

/// What a date starts with in each reading.
const FIRST: [&str; 3] = ["month", "day", "year"];
/// The pairs of readings.
const PAIRS: [[usize; 2]; 3] = [[1, 2], [0, 2], [1, 0]];

/// The times of a column, or of a piece of one.
#[derive(Default)]
pub struct Times {
    /// Each time in each reading. NaN where there is no such date.
    readings: Vec<[f64; 3]>,
    /// The first cell that is a number, and the first that is a date.
    kinds: [Option<String>; 2],
    /// The first cell that each reading cannot take.
    misfits: [Option<String>; 3],
    /// The first cell on which each of `PAIRS` differs.
    doubtful: [Option<String>; 3],
}

impl Times {
    /// The times that `cells` stand for, and whether they are dates.
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a str>) -> Parsed<(Vec<f64>, bool)> {
        let mut times = Self::default();
        for cell in cells {
            times.push(cell.trim().as_bytes(), Decimal::Assumed)?;
        }
        times.finish()
    }

    pub(in crate::io) fn push(&mut self, cell: &[u8], decimal: Decimal) -> Parsed<()> {
        if cell.is_empty() || is_missing(cell) {
            return Err("an event has no time; mend or remove its row".into());
        }
        let number = decimal.parse(cell).filter(|number| number.is_finite());
        let readings = number.map(|number| [number; 3]).or_else(|| moment(cell));
        let readings = readings.ok_or_else(|| {
            format!(
                "{} is not a time; write a number, or a date such as 2024-01-31 or \
                 2024-01-31 14:30:00",
                shown(cell)
            )
        })?;
        let note = |first: &mut Option<String>| _ = first.get_or_insert_with(|| shown(cell));
        note(&mut self.kinds[usize::from(number.is_none())]);
        for (misfit, reading) in self.misfits.iter_mut().zip(readings) {
            if reading.is_nan() {
                note(misfit);
            }
        }
        for (doubtful, [one, other]) in self.doubtful.iter_mut().zip(PAIRS) {
            if readings[one] != readings[other] {
                note(doubtful);
            }
        }
        self.readings.push(readings);
        self.check()
    }

    /// Adds the piece that follows this one in the column.
    pub(in crate::io) fn append(&mut self, next: Self) -> Parsed<()> {
        self.readings.extend(next.readings);
        let own = self.kinds.iter_mut().chain(&mut self.misfits).chain(&mut self.doubtful);
        let later = next.kinds.into_iter().chain(next.misfits).chain(next.doubtful);
        own.zip(later).for_each(|(own, later)| *own = own.take().or(later));
        self.check()
    }

    fn check(&self) -> Parsed<()> {
        match (&self.kinds, &self.misfits) {
            ([Some(number), Some(date)], _) => Err(format!(
                "the times mix numbers and dates, such as {number} and {date}; use one kind"
            )),
            (_, [Some(first), Some(second), Some(third)]) => {
                let mut cells = vec![&first[..], second, third];
                cells.sort_unstable();
                cells.dedup();
                Err(format!(
                    "no one order of day, month and year fits {}; write all dates in one way, \
                     such as 2024-01-31",
                    cells.join(" and ")
                ))
            }
            _ => Ok(()),
        }
    }

    /// The times, and whether they are dates.
    pub(in crate::io) fn finish(self) -> Parsed<(Vec<f64>, bool)> {
        let fits = |&reading: &usize| self.misfits[reading].is_none();
        for (doubtful, pair) in self.doubtful.iter().zip(PAIRS) {
            if let Some(cell) = doubtful.as_ref().filter(|_| pair.iter().all(fits)) {
                let [one, other] = pair.map(|reading| FIRST[reading]);
                return Err(format!(
                    "{cell} may start with the {one} or with the {other}, and no other date shows \
                     which; write the dates as 2024-01-31, or convert them first, as with \
                     pandas.to_datetime(column, format=...)"
                ));
            }
        }
        let reading = (0..FIRST.len()).find(fits).unwrap_or(0);
        Ok((self.readings.iter().map(|all| all[reading]).collect(), self.kinds[1].is_some()))
    }
}

/// The readings of a date with an optional time of day. `None` if none is valid.
fn moment(cell: &[u8]) -> Option<[f64; 3]> {
    let text = str::from_utf8(cell).ok()?.to_ascii_lowercase();
    let (date, seconds) = match text.split_once(':') {
        Some((front, _)) => {
            let date = front.trim_end_matches(|letter: char| letter.is_ascii_digit());
            (date.strip_suffix('t').unwrap_or(date), clock(&text[date.len()..])?)
        }
        None => (&text[..], 0.0),
    };
    let days = days(date).filter(|days| days.iter().any(Option::is_some))?;
    Some(days.map(|day| day.map_or(f64::NAN, |day| day as f64 * 86_400.0 + seconds)))
}

/// The days since 1970 in each reading. A date that shows its order is the same in all.
fn days(date: &str) -> Option<[Option<i64>; 3]> {
    let is_filler = |part: &&str| ["", "at"].contains(part) || place_in(WEEKDAYS, part).is_some();
    let parts = date.split([' ', ',', '-', '/', '.', '\u{a0}']).filter(|part| !is_filler(part));
    let [a, b, c] = parts.collect::<Vec<_>>().try_into().ok()?;
    let is_named = |part| place_in(MONTHS, part).is_some();
    Some(match () {
        () if a.len() == 4 && !is_named(a) => [day_number(a, b, c); 3],
        () if is_named(a) => [day_number(c, a, b); 3],
        () if is_named(b) => [day_number(c, b, a); 3],
        // Those who write dots do not put the month first.
        () if date.contains('.') => [day_number(c, b, a), day_number(c, b, a), day_number(a, b, c)],
        () => [day_number(c, a, b), day_number(c, b, a), day_number(a, b, c)],
    })
}

/// The number from 1 of the name in `list` that `word` spells, or shortens to 3 or more letters.
fn place_in(list: &str, word: &str) -> Option<i64> {
    let is_word = word.len() >= 3 && word.starts_with(char::is_alphabetic);
    let names = is_word.then(|| (1..).zip(list.split(' ')));
    names?.find(|(_, name)| name.starts_with(word)).map(|found| found.0)
}

/// The value of a text of `lengths` digits.
fn digits(text: &str, lengths: std::ops::RangeInclusive<usize>) -> Option<i64> {
    let fits = lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| fits)
}

/// The days from 1 January 1970 to a date of the Gregorian calendar, if there is such a date.
fn day_number(year: &str, month: &str, day: &str) -> Option<i64> {
    // As in POSIX, a year of two digits is one from 1969 to 2068.
    let year = digits(year, 4..=4).or_else(|| Some(1969 + (digits(year, 2..=2)? + 31) % 100))?;
    let month = digits(month, 1..=2).or_else(|| place_in(MONTHS, month))?;
    let day = digits(day, 1..=2)?;
    // Counted from March, a year ends with its leap day and its months follow one formula.
    let first_day = |month: i64| {
        let months = 12 * year + month - 3;
        let years = months.div_euclid(12);
        let leap_days = years.div_euclid(4) - years.div_euclid(100) + years.div_euclid(400);
        365 * years + leap_days + (153 * months.rem_euclid(12) + 2) / 5 - 719_468
    };
    let number = first_day(month) + day - 1;
    ((1..=12).contains(&month) && day >= 1 && number < first_day(month + 1)).then_some(number)
}

/// The seconds from midnight UTC of a time such as `14:30`, `2:30:05 pm` or `14:30:05.25+01:00`.
fn clock(text: &str) -> Option<f64> {
    let end = text.find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter));
    let (time, rest) = text.split_at(end.unwrap_or(text.len()));
    let mut parts = time.splitn(3, ':');
    let mut hours = digits(parts.next()?, 1..=2)?;
    let minutes = digits(parts.next()?, 2..=2)?;
    let seconds: f64 = parts.next().unwrap_or("0").replace(',', ".").parse().ok()?;
    let mut rest = rest.trim_start();
    for (half, shift) in [("am", 0), ("pm", 12)] {
        if let Some(after) = rest.strip_prefix(half).filter(|_| hours <= 12) {
            hours = hours % 12 + shift;
            rest = after.trim_start();
        }
    }
    let in_range = minutes < 60 && seconds < 61.0 && 60 * hours + minutes <= 24 * 60;
    let minutes = 60 * hours + minutes - zone(rest)?;
    in_range.then_some(60.0 * minutes as f64 + seconds)
}

/// The minutes by which a zone such as `z`, `utc` or `+01:00` is ahead of UTC. No zone is UTC.
fn zone(text: &str) -> Option<i64> {
    let named = ["z", "utc", "gmt"].iter().find_map(|name| text.strip_prefix(name));
    let offset = named.unwrap_or(text).trim().replace(':', "");
    if offset.is_empty() {
        return Some(0);
    }
    let size = offset.strip_prefix(['+', '-'])?;
    let size = digits(size, 3..=4).or_else(|| Some(100 * digits(size, 1..=2)?))?;
    let minutes = size / 100 * 60 + size % 100;
    (size < 2400 && size % 100 < 60)
        .then(|| if offset.starts_with('-') { -minutes } else { minutes })
}
