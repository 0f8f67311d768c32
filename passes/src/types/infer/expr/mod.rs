//! The expressions that compute a value from their operands.

mod access;
mod aggregates;
mod chains;
mod comparisons;
mod defaults;
mod indexing;
mod lists;
mod operands;
mod operators;
mod optionals;
mod protocols;
mod type_exprs;

pub use operands::Looseness;
