//! Statements, and the expressions that decide what runs next.

mod assignments;
mod branches;
mod contracts;
mod failures;
mod iterators;
mod locals;
mod loops;
mod matches;
mod slots;
mod statements;

pub use failures::OrUse;
pub use loops::Round;
pub use statements::Sequence;
