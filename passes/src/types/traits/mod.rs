//! Which types implement which protocols, and by what methods.
//!
//! The table of impls is private to this component, which answers through the methods that it adds to `Queries`.
//! It has the heading of an impl worked out through `Evaluate`, and never sees a function's body.

mod conformance;
mod constraints;
mod headings;
mod impls;
mod methods;
mod operators;
mod tables;

pub use headings::protocol_family;
pub use impls::{ConformanceId, ImplId, Impls};
pub use methods::IntoImpl;
pub use operators::{Comparable, OperatorMethod, mixed_protocol_for, protocol_for};
