//! What declarations say: the members of types, the signatures of functions, and what C and Java define.
//!
//! It reads source, and has the expressions in it worked out through [`Evaluate`]. It never sees a function's body.

mod enums;
mod foreign;
mod jni_main;
mod members;
mod signatures;
mod type_exprs;

pub use foreign::foreign;
pub use jni_main::jni_main;
pub use members::{Members, ProtocolMember, check_template, define};
pub use signatures::{Signed, check_parameter_list, header, parameter};
pub use type_exprs::{array_type, result_type, tuple_type, type_expr, type_list, variable_type, written_type};

use crate::types::diagnose::NameError;
use crate::types::evaluate::Evaluate;
use rustc_hash::FxHashMap;
use sx_ir::{Ident, Name};

/// Reports each name that an earlier one repeats.
pub fn refuse_repeats(cx: &mut dyn Evaluate, names: impl IntoIterator<Item = Ident>) {
    let mut seen = FxHashMap::default();
    for Ident { name, span } in names {
        if let Some(earlier) = seen.insert(name, span)
            && name != Name::UNDERSCORE
        {
            cx.report(span, NameError::Repeated { name, earlier }.into());
        }
    }
}
