//! The passes that give one function instance its types, and then check it.

pub mod expand_formats;
pub mod infer_error_sets;
pub mod insert_coercions;
