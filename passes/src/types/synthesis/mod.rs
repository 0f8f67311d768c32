//! The bodies of the functions that have no source: adapters, bridges, start-up code and late functions.
//!
//! The queries make such a function, and this component drafts its body. It sees that draft, and has calls and
//! conversions typed through [`Compose`].

mod adapters;
mod bridges;
mod closures;
mod late;

pub use adapters::{adapter, method_adapter};
pub use bridges::{bridge_to_main, call_in_turn, entry_for_c, store_result};
pub use closures::{Widening, owned_environment, widening};
pub use late::late_body;

use crate::queries::Late;
use crate::types::draft::Drafting;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Instance, Role, Span, Type};

/// What drafting a function needs from inference.
pub trait Compose: Drafting {
    /// Gives the function its body. `body` gets the place to use and the parameters, and its value is returned.
    fn define(&mut self, instance: Instance, body: impl FnOnce(&mut Self, Span, Vec<ExprId>) -> ExprId);

    /// A call of anything that can be called, with whatever conversions its arguments need.
    fn call_any(&mut self, at: Span, callee: ExprId, args: Vec<ExprId>, has_receiver: bool) -> ExprId;
    /// A call whose arguments have just the types of the parameters.
    fn call_exactly(&mut self, at: Span, function: Instance, args: &[ExprId]) -> ExprId;
    fn call_runtime(&mut self, at: Span, role: Role, args: &[ExprId]) -> ExprId;

    /// The node as the result of the function being drafted. An error in it is passed on.
    fn result_from(&mut self, node: ExprId) -> ExprId;
    /// The value of a failable whose error leaves the function. Anything else is unchanged.
    fn passing_error_on(&mut self, node: ExprId) -> ExprId;
    /// The default value of a type, fit to be stored in a global.
    fn shared_default(&mut self, at: Span, ty: Type) -> ExprId;
    /// A struct with the default of each field.
    fn fields_by_default(&mut self, at: Span, ty: Type) -> ExprId;
    /// The function as a `*void`.
    fn address_of_function(&mut self, at: Span, function: Instance) -> ExprId;
    /// The name, size or alignment of a type.
    fn fact_about(&mut self, at: Span, question: &Late, ty: Type) -> ExprId;
}
