//! The passes that take a reachable instance from a tree to machine-level SSA.

pub mod insert_checks;
pub mod lower_abi;
pub mod monomorphize;
mod non_null;
