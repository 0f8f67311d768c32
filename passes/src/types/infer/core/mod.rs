//! What every kind of expression needs.

mod ahead;
mod casts;
mod convert;
mod drafts;
mod forms;
mod function_values;
mod functions;
mod names;
mod narrowing;
mod services;
mod want;

pub use ahead::Ahead;
pub use convert::Strength;
pub use drafts::{Flow, JumpTarget};
pub use narrowing::Narrowing;
pub use want::{Offer, Want};
