//! The `sx` command.

pub mod diagnostics;
