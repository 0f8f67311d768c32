//! The passes that take a reachable instance from a tree to machine-level SSA.
