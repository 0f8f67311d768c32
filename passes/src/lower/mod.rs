//! The passes that take one function instance from the language's features down to blocks, jumps and calls.

pub mod convert_closures;
pub mod lower_aggregates;
pub mod lower_cleanup;
pub mod lower_contracts;
pub mod lower_errors;
pub mod lower_loops;
pub mod lower_matches;
pub mod lower_optionals;
pub mod lower_protocols;
pub mod lower_push;
mod trace_frames;
