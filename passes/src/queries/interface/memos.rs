//! The compile-time results that are worked out only once.

use super::Queries;
use crate::queries::{Evaluated, ScopeId};
use sx_ir::{Const, Instance, Span, Type};

impl Queries<'_, '_> {
    /// What the `#run` at this place has given, if it has run.
    pub fn result_of_run(&self, scope: ScopeId, at: Span) -> Option<Evaluated> {
        self.compiler.items.runs.get(&(self.scope_of_runs(scope), at)).copied()
    }

    pub fn keep_result_of_run(&mut self, scope: ScopeId, at: Span, result: Evaluated) {
        self.compiler.items.runs.insert((self.scope_of_runs(scope), at), result);
    }

    /// A default gets a new scope each time that it is filled in, but a `#run` in it is evaluated once.
    fn scope_of_runs(&self, id: ScopeId) -> ScopeId {
        let scope = &self.compiler.items.scopes[id];
        if scope.caller.is_some() { scope.parent.unwrap_or(id) } else { id }
    }

    /// The type that a function has given for these arguments, if it has been called with them.
    pub fn type_result(&self, function: Instance, args: &[Const]) -> Option<Type> {
        self.compiler.items.type_results.get(&(function, args.to_vec())).copied()
    }

    pub fn keep_type_result(&mut self, function: Instance, args: Vec<Const>, result: Type) {
        self.compiler.items.type_results.insert((function, args), result);
    }
}
