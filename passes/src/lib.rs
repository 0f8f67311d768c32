//! The passes of the sx compiler, the table that orders them, the queries that drive them, and the interpreter.

mod c_header;
mod compiler;
mod context;
mod emit;
mod host;
pub mod index;
pub mod interpreter;
pub mod lower;
pub mod machine;
mod names;
mod observer;
mod pipeline;
mod queries;
mod suggest;
pub mod surface;
pub mod types;
mod wording;

pub use compiler::{Compiler, DEFAULT_COMPTIME_LIMIT, Options};
pub use context::*;
pub use host::*;
pub use observer::{DumpRequest, current_activity};
pub use pipeline::{PASSES, PassInfo, input_of};
pub use queries::Test;
