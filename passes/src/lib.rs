//! The passes of the sx compiler, the table that orders them, the queries that drive them, and the interpreter.

mod build;
mod context;
mod host;
pub mod interpreter;
pub mod lower;
pub mod machine;
pub mod surface;
pub mod types;
mod wording;

pub use context::*;
pub use host::*;
