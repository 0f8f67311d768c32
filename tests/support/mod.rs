//! What the test harnesses share.

pub mod case;
pub mod process;
