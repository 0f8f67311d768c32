//! Every intermediate language of the sx compiler, and the data that they share.
//!
//! The languages are defined under `languages/` and expanded by `sx-ir-generator`. A pass implements the `Translate`
//! trait of the language that it produces, and supplies the forms that this language removed:
//!
//! ```
//! use sx_ir::languages::unpiped::{Expr, ExprId, Translate, Trees, from};
//!
//! struct Unpipe<'a>(Trees<'a>);
//!
//! impl<'a> Translate<'a> for Unpipe<'a> {
//!     fn trees(&mut self) -> &mut Trees<'a> {
//!         &mut self.0
//!     }
//!
//!     fn on_pipe(&mut self, at: sx_ir::Span, value: from::ExprId, call: from::ExprId) -> ExprId {
//!         let (value, callee) = (self.expr(value), self.expr(call));
//!         let args = self.list(&[value]);
//!         self.add(at, Expr::Call { callee, args })
//!     }
//! }
//! ```
//!
//! The same pass does not build if it forgets the removed form:
//!
//! ```compile_fail,E0046
//! use sx_ir::languages::unpiped::{Translate, Trees};
//!
//! struct Unpipe<'a>(Trees<'a>);
//!
//! impl<'a> Translate<'a> for Unpipe<'a> {
//!     fn trees(&mut self) -> &mut Trees<'a> {
//!         &mut self.0
//!     }
//! }
//! ```
//!
//! Nor can a later pass mention that form:
//!
//! ```compile_fail,E0599
//! use sx_ir::languages::unpiped::Expr;
//!
//! fn is_pipe(form: Expr) -> bool {
//!     matches!(form, Expr::Pipe { .. })
//! }
//! ```

mod body;
mod code;
mod constant;
mod diagnostic;
mod flow;
pub mod fold;
mod frame;
mod intern;
mod native;
mod operators;
pub mod print;
mod program;
mod role;
mod source;
mod syntax;
mod table;
mod target;
pub mod tree;
mod types;

pub use body::*;
pub use code::*;
pub use constant::*;
pub use diagnostic::*;
pub use frame::*;
pub use intern::*;
pub use native::*;
pub use operators::*;
pub use program::*;
pub use role::*;
pub use source::*;
pub use syntax::*;
pub use table::*;
pub use target::*;
pub use types::*;

/// Where the generated code looks up a field type that is no sort of its language.
mod terminals {
    pub use crate::*;
    pub use std::primitive::{bool, u32};
}

/// One module for each language, in the order of the pipeline.
#[allow(unused_variables, unused_imports, clippy::all)]
pub mod languages {
    include!(concat!(env!("OUT_DIR"), "/languages.rs"));
}
