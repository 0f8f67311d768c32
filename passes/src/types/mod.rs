//! The passes that give one function instance its types, expand what needed those types, and then check it.
//!
//! `infer` leaves some of its work to components, each of which sees only what its first lines say.

pub mod check_error_flow;
pub mod check_error_paths;
pub mod check_escapes;
pub mod check_matches;
pub mod check_mutability;
pub mod check_tail_calls;
pub mod collect_error_flows;
pub mod expand_assignments;
pub mod expand_c_calls;
pub mod expand_chains;
pub mod expand_formats;
pub mod expand_lists;
pub(crate) mod infer;
pub mod infer_error_sets;
pub mod insert_coercions;
pub(crate) mod instantiate;
pub mod order_arguments;

pub(crate) mod declarations;
pub(crate) mod diagnose;
pub(crate) mod draft;
pub(crate) mod evaluate;
mod forms;
pub(crate) mod synthesis;
pub(crate) mod traits;
pub(crate) mod unify;
