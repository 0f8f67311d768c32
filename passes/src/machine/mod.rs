//! The passes that take a reachable instance from a tree to machine-level SSA.

pub mod build_ssa;
pub mod flatten;
mod graph;
pub mod insert_checks;
pub mod lower_abi;
pub mod monomorphize;
mod non_null;
#[cfg(test)]
mod sketch;
pub mod verify;
