//! What the components beside inference may ask of it.

use crate::queries::{Env, Queries, SourceId};
use crate::types::diagnose::{Need, TypeError};
use sx_ir::{Bytes, Const, Span, Type, Types};

/// Works out types and constants from source. It shows nothing of the function that is being inferred.
///
/// Each method gives `Type::ERROR` or `None` after an error, which it has reported.
pub(crate) trait Evaluate<'h> {
    fn queries(&mut self) -> Queries<'_, 'h>;
    fn types(&self) -> &Types;
    fn report(&mut self, at: Span, error: TypeError);
    /// Whether there has been an error, or a use of something that has one.
    fn has_errors(&self) -> bool;

    /// The type that the expression stands for. It may have an error slot.
    fn type_from(&mut self, env: &Env, source: SourceId) -> Type;
    /// The types that `..source` stands for. A pack of values gives their types.
    fn spread_types(&mut self, env: &Env, source: SourceId) -> Vec<Type>;
    /// The type that the value of the expression has by itself.
    fn type_of_value(&mut self, env: &Env, source: SourceId) -> Type;
    /// Whether the body of a function without `->` says what it returns.
    fn gives_result(&mut self, env: &Env, body: SourceId) -> bool;
    /// What a call such as `List(T)` or `lists.List(T)` applies. It has the type `Type::ERROR` after an error.
    fn callee_of(&mut self, env: &Env, call: SourceId) -> Option<(Const, Type)>;

    fn constant_from(&mut self, env: &Env, source: SourceId, need: Need) -> Option<Const>;
    /// Without `ty`, it may have any integer type.
    fn integer_from(&mut self, env: &Env, source: SourceId, ty: Option<Type>, need: Need) -> Option<i128>;
    fn string_from(&mut self, env: &Env, source: SourceId, need: Need) -> Option<Bytes>;
}
