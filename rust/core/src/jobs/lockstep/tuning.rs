//! The constants of the synchrony.

/// Every group's mean counts this many further events that are in no way surprising. More keep a
/// handful of lucky events from the top of the list, and fewer let a small ring rise above large
/// and loose crowds. Chosen among 10, 20 and 50 on rings planted in reviews of groceries.
pub const CALM_EVENTS: f64 = 50.0;

/// Every target counts this many further events that follow the pace of the whole table. More would
/// hide a target's own seasons, and fewer would trust a target that has hardly any events. Not tuned.
pub const TYPICAL_EVENTS: f64 = 2.0;

/// An outsider's events do not count against a group if it is in this share of the bursts that a
/// typical member is in. Lower would also excuse the passers-by of a loose crowd. Not tuned.
pub const ASSOCIATE: f64 = 0.5;
