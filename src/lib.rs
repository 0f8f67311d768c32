//! The `sx` command.

pub mod c_interface;
pub mod diagnostics;
