//! The passes that give one function instance its types, and then check it.

pub mod check_error_flow;
pub mod check_error_paths;
pub mod check_escapes;
pub mod check_matches;
pub mod check_mutability;
pub mod check_tail_calls;
pub mod collect_error_flows;
pub mod expand_formats;
pub(crate) mod infer;
pub mod infer_error_sets;
pub mod insert_coercions;
