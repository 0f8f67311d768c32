//! Scopes, and the variables that they bind.

use super::Queries;
use crate::queries::{Entity, ScopeId, Variable, VariableId};
use crate::types::traits::ConformanceId;
use sx_ir::{Const, Ident, ModuleId, Role, Span, Type};

impl Queries<'_, '_> {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.compiler.items.variables[id]
    }

    pub fn variable_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.compiler.items.variables[id]
    }

    pub fn new_variable(&mut self, variable: Variable) -> VariableId {
        self.compiler.items.variables.push(variable)
    }

    /// A number that tells one draft's variables from another's.
    pub fn next_draft(&mut self) -> u32 {
        self.compiler.items.drafts_begun += 1;
        self.compiler.items.drafts_begun
    }

    // Blocks

    /// How many names of this scope itself are visible.
    pub fn visible_count(&self, scope: ScopeId) -> usize {
        self.compiler.items.scopes[scope].visible.len()
    }

    /// Takes the names after the first `count` out of sight.
    pub fn hide_after(&mut self, scope: ScopeId, count: usize) {
        self.compiler.items.scopes[scope].visible.truncate(count);
    }

    /// Has a name that is bound already hide any other of its spelling.
    pub fn show_again(&mut self, scope: ScopeId, name: Ident) {
        self.compiler.items.scopes[scope].visible.push(name);
    }

    /// What the scope itself binds, whatever those around it do.
    pub fn own_binding(&self, scope: ScopeId, binder: Ident) -> Option<Entity> {
        self.compiler.items.scopes[scope].bindings.get(&binder).cloned()
    }

    // Special scopes

    /// A scope in which to work out the arguments of a generic declared in `parent`, for a use in `user`.
    pub fn scratch_scope(&mut self, parent: ScopeId, user: ScopeId) -> ScopeId {
        let scope = self.child_scope(parent);
        let scopes = &mut self.compiler.items.scopes;
        scopes[scope].origin = scopes[user].origin;
        scope
    }

    /// The scope of a default declared in `parent`, as it is filled in for the call at `at` in `caller`.
    pub fn default_scope(&mut self, parent: ScopeId, at: Span, caller: ScopeId) -> ScopeId {
        let scope = self.child_scope(parent);
        self.compiler.items.scopes[scope].caller = Some((at, caller));
        scope
    }

    /// The outermost call whose defaults are being filled in.
    pub fn outermost_call(&self, scope: ScopeId) -> Option<Span> {
        let (call, caller) = self.compiler.items.scopes[scope].caller?;
        self.outermost_call(caller).or(Some(call))
    }

    /// Has `Self` name `owner` in the scope. A protocol's default method is compiled for a `conformance`.
    pub fn set_owner(&mut self, scope: ScopeId, owner: Type, conformance: Option<ConformanceId>) {
        let scope = &mut self.compiler.items.scopes[scope];
        (scope.owner, scope.conformance) = (Some(owner), conformance);
    }

    // What is around a scope

    /// The types whose bodies or impls the scope is in, innermost first.
    pub fn owners(&self, scope: ScopeId) -> impl Iterator<Item = Type> {
        self.compiler.owners(scope)
    }

    pub fn enclosing_conformance(&self, scope: ScopeId) -> Option<ConformanceId> {
        self.compiler.enclosing(scope).find_map(|scope| scope.conformance)
    }

    pub fn is_within(&self, inner: ScopeId, outer: ScopeId) -> bool {
        inner == outer || self.compiler.items.scopes[inner].parent.is_some_and(|parent| self.is_within(parent, outer))
    }

    pub fn is_in_generic(&self, scope: ScopeId) -> bool {
        self.compiler.items.scopes[scope].origin.is_some()
    }

    /// Whether a constant of a generic's instance around the scope is that type.
    pub fn is_generic_over(&self, scope: ScopeId, ty: Type) -> bool {
        let instances = self.compiler.enclosing(scope).filter(|scope| scope.origin.is_some());
        instances.flat_map(|scope| scope.bindings.values()).any(|entity| entity.as_type() == Some(ty))
    }

    /// The protocols that constrain a compile-time parameter of a generic around the scope.
    pub fn constraints_on(&self, parameter: Ident, scope: ScopeId) -> Vec<Const> {
        let mut parameters = self.compiler.enclosing(scope).flat_map(|scope| &scope.parameters);
        parameters.find(|(own, _)| *own == parameter).map_or_else(Vec::new, |(_, constraints)| constraints.clone())
    }

    // Modules

    pub fn module_of(&self, scope: ScopeId) -> ModuleId {
        self.compiler.items.scopes[scope].module
    }

    pub fn module_scope_of(&mut self, scope: ScopeId) -> ScopeId {
        self.compiler.module_scope(self.module_of(scope))
    }

    /// The module that declares what has this role, if it is loaded.
    pub fn module_with(&self, role: Role) -> Option<ModuleId> {
        self.compiler.items.roles.get(&role).map(|&def| self.compiler.context.program.def_modules[def])
    }

    pub fn imports_directly(&self, scope: ScopeId, module: ModuleId) -> bool {
        self.compiler.modules.table[self.module_of(scope)].imports.iter().any(|import| import.module == module)
    }

    pub fn reaches(&self, scope: ScopeId, module: ModuleId) -> bool {
        self.compiler.modules.reaches(self.module_of(scope), module)
    }

    /// Whether an import with an error may have been meant to bring any name into the scope.
    pub fn may_lack_names(&self, scope: ScopeId) -> bool {
        self.compiler.modules.may_lack_names(self.module_of(scope))
    }

    /// Decides the top-level `inline if`s that are still waiting. Returns whether there were any.
    pub fn settle_conditionals(&mut self) -> bool {
        let were_waiting = !self.compiler.items.conditionals.is_empty();
        self.compiler.settle_conditionals();
        were_waiting
    }

    /// What the standard library declares under that name, whether or not the program imports it.
    pub fn in_standard_library(&mut self, name: sx_ir::Name) -> Option<sx_ir::DefId> {
        self.compiler.in_standard_library(name)
    }
}
