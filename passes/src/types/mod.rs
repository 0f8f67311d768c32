//! The passes that give one function instance its types, and then check it.

pub mod infer_error_sets;
