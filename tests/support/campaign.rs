//! How much of a seeded test runs. Each input is made from its number alone, so any one can be made again.

use std::ops::Range;

/// As many numbers as the variable `count` says, or else `usual`, starting at `SX_FIRST`.
pub fn numbers(count: &str, usual: u64) -> Range<u64> {
    let first = setting("SX_FIRST", 0);
    first..first + setting(count, usual)
}

pub fn setting(variable: &str, usual: u64) -> u64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{variable} must be a number"));
    std::env::var(variable).map_or(usual, parse)
}
