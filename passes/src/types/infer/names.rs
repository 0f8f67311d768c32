//! What a name evaluates to.

use super::{DraftKind, Infer, Reason, Want};
use crate::index::Receiver;
use crate::names::{Declared, primitive};
use crate::queries::{Entity, ScopeId, Variable, VariableId};
use crate::suggest;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{
    Binder, Bytes, Code, Const, DefId, Diagnostic, Ident, Known, Local, LocalInfo, LocalKind, ModuleId, Span, Type,
};

impl Infer<'_, '_> {
    pub(super) fn local(&mut self, at: Span, binder: Ident, want: Want) -> ExprId {
        match self.compiler.bound(self.env.scope, binder) {
            Some(entity) => self.entity(at, binder, entity, want),
            None => {
                let title = format!("`{binder}` is needed before its declaration has been reached");
                self.fail(Diagnostic::new(Code::UnknownName, at, title).related(binder.span, "declared here"))
            }
        }
    }

    pub(super) fn def(&mut self, at: Span, def: DefId) -> ExprId {
        self.entity(at, self.compiler.items.defs[def].name, Entity::Def(def), Want::Any)
    }

    pub(super) fn entity(&mut self, at: Span, binder: Ident, entity: Entity, want: Want) -> ExprId {
        self.record_use(at, binder, &entity);
        match entity {
            Entity::Def(def) => {
                let value = self.compiler.def_value(def);
                self.entity(at, binder, value, want)
            }
            Entity::Const(value, ty) => self.known_value(at, ty, value),
            Entity::Global(global) => {
                self.add(at, self.compiler.context.program.globals[global].ty, Expr::Global { global })
            }
            Entity::Variable(variable) => {
                let node = self.variable_value(at, variable, want);
                if self.narrowed.contains(&variable) { self.narrow(node) } else { node }
            }
            Entity::Pack(_) => self.constant(at, Type::COMPTIME, Const::new(Known::Pack(Binder(binder)))),
        }
    }

    /// A constant's node. A function gets its type only here, so that declaring it needs no signature.
    pub(super) fn known_value(&mut self, at: Span, ty: Type, value: Const) -> ExprId {
        match *value.known() {
            Known::Function(instance) if ty == Type::COMPTIME => {
                let ty = self.compiler.header(instance).map_or(Type::ERROR, |header| header.ty);
                self.constant(at, ty, value)
            }
            _ => self.constant(at, ty, value),
        }
    }

    pub(super) fn variable_value(&mut self, at: Span, id: VariableId, want: Want) -> ExprId {
        let variable = self.compiler.items.variables[id];
        if variable.may_be_literal() {
            self.literal_reads += 1;
            if matches!(want, Want::Literals(_))
                && let Some(literal) = self.literal_of(at, id)
            {
                return literal;
            }
        }
        if variable.draft == self.draft.id {
            let node = self.read(at, variable.local);
            return if variable.kind == LocalKind::Element {
                self.add(at, variable.ty, Expr::Deref { pointer: node })
            } else {
                node
            };
        }
        match self.draft.kind {
            DraftKind::Lambda => {
                let captures = &mut self.draft.captures;
                let index = captures.iter().position(|&captured| captured == id).unwrap_or(captures.len());
                captures.extend((index == captures.len()).then_some(id));
                self.add(at, variable.ty, Expr::Capture { name: variable.name.name, index: index as u32 })
            }
            DraftKind::CompileTime => {
                // Only its type may be wanted, as in `[row.len]u8`, so this is not an error yet.
                self.draft.runtime_read.get_or_insert((at, id));
                let stand_in = self.temporary(at, variable.ty);
                self.read(at, stand_in)
            }
            DraftKind::Function => {
                let title =
                    format!("a nested function cannot use `{}`, a variable of the function around it", variable.name);
                let hint = "pass it as an argument, or make this function a closure: `name := closure((…) => …);`";
                self.fail(
                    Diagnostic::new(Code::OuterVariable, at, title)
                        .related(variable.name.span, "declared here")
                        .hint(hint),
                )
            }
        }
    }

    /// The variable that the node reads whole.
    pub(super) fn variable_of(&self, node: ExprId) -> Option<VariableId> {
        let is_alias = |local: Local| self.draft.tree.tables.locals[local].kind == LocalKind::Element;
        let held_in = |local: Local| *self.draft.variables.get(local.0 as usize)?;
        match self.form(node) {
            Expr::Local { local } if !is_alias(local) => held_in(local),
            Expr::Deref { pointer } => match self.form(pointer) {
                Expr::Local { local } if is_alias(local) => held_in(local),
                _ => None,
            },
            Expr::Capture { index, .. } => self.draft.captures.get(index as usize).copied(),
            _ => None,
        }
    }

    /// The literal that an unchanged variable may count as, where its own type would be rejected.
    pub(super) fn literal_of(&mut self, at: Span, id: VariableId) -> Option<ExprId> {
        let variable = &mut self.compiler.items.variables[id];
        let (value, ty) = variable.literal.filter(|_| variable.may_be_literal())?;
        variable.used_as_literal.get_or_insert(at);
        Some(self.constant(at, ty, value))
    }

    pub(super) fn as_literal(&mut self, node: ExprId) -> Option<ExprId> {
        self.literal_of(self.span(node), self.variable_of(node)?)
    }

    /// Notes that a place is assigned or has its address taken.
    pub(super) fn note_change(&mut self, place: ExprId) {
        let Some(id) = self.variable_of(place) else { return };
        let variable = &mut self.compiler.items.variables[id];
        variable.is_unchanged = false;
        let diagnostics = &self.compiler.context.diagnostics;
        // The attempt in which it counted as its literal may have failed anyway.
        let is_reported =
            |&used: &Span| diagnostics.iter().any(|found| found.is_error() && found.primary.span.contains(used));
        if let Some(used) = variable.used_as_literal.take().filter(|used| !is_reported(used)) {
            let (name, changed) = (variable.name, self.span(place));
            let diagnostic = Diagnostic::new(
                Code::Narrowing,
                used,
                format!("`{name}` is an `s64` variable, which does not fit here"),
            )
            .related(changed, "it may change here, so it does not count as its literal")
            .hint(format!("give `{name}` the type that is needed where it is declared, or convert it with `xx`"));
            self.report(diagnostic);
        }
    }

    /// A new local of the current function, in scope from now on.
    pub(super) fn declare(&mut self, name: Ident, ty: Type, kind: LocalKind) -> (VariableId, Local) {
        let (id, local) = self.new_variable(name, ty, kind);
        self.compiler.bind(self.env.scope, name, Entity::Variable(id));
        (id, local)
    }

    pub(super) fn new_variable(&mut self, name: Ident, ty: Type, kind: LocalKind) -> (VariableId, Local) {
        self.compiler.complete(ty);
        let stored = if kind == LocalKind::Element { self.types_mut().pointer(ty) } else { ty };
        let local =
            self.draft.tree.tables.locals.push(LocalInfo { name: name.name, span: name.span, ty: stored, kind });
        let id = self.compiler.items.variables.push(Variable {
            name,
            ty,
            kind,
            draft: self.draft.id,
            local,
            literal: None,
            is_unchanged: true,
            used_as_literal: None,
            seen_through: None,
            is_pack_element: false,
            is_variadic: false,
        });
        self.draft.variables.resize(local.0 as usize, None);
        self.draft.variables.push(Some(id));
        (id, local)
    }

    /// Runs `inside`, and then takes the names that it declared out of scope.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.env.scope;
        let outer = self.compiler.items.scopes[scope].visible.len();
        let result = inside(self);
        self.compiler.items.scopes[scope].visible.truncate(outer);
        result
    }

    /// Looks a name up by its spelling, in the scope as it is now.
    pub(super) fn unbound(&mut self, name: Ident, want: Want) -> ExprId {
        if let Some(node) = self.find(name, self.env.scope, want) {
            return node;
        }
        if !self.compiler.items.conditionals.is_empty() {
            self.compiler.settle_conditionals();
            return self.unbound(name, want);
        }
        match name.name.as_str() {
            "unreachable" => {
                self.add(name.span, Type::NEVER, Expr::Trap { message: Bytes::new("reached unreachable code") })
            }
            _ => self.unknown_name(name, want),
        }
    }

    pub(super) fn find(&mut self, name: Ident, scope: ScopeId, want: Want) -> Option<ExprId> {
        if let Some(binder) = self.compiler.visible(scope, name.name) {
            let entity = self.compiler.bound(scope, binder)?;
            return Some(self.entity(name.span, binder, entity, want));
        }
        let matches = self.compiler.modules.lookup(self.compiler.items.scopes[scope].module, name.name);
        if !matches.is_empty() {
            return Some(self.one_of(name, &matches));
        }
        let owners = || self.compiler.enclosing(scope).filter_map(|scope| scope.owner);
        let own_type = owners().next().filter(|_| name.name.as_str() == "Self");
        let nested =
            owners().find_map(|owner| self.compiler.items.nominals.get(&owner)?.nested.get(&name.name).copied());
        if let Some(ty) = own_type.or_else(|| primitive(name.name, &self.compiler.context.program)) {
            return Some(self.type_node(name.span, ty));
        }
        if let Some((binder, entity)) =
            nested.map(|def| (name, Entity::Def(def))).or_else(|| self.outer_constant(scope, name))
        {
            return Some(self.entity(name.span, binder, entity, want));
        }
        self.find(name, self.compiler.items.scopes[scope].caller?.1, want)
    }

    /// A nested function is inferred after the blocks around it have ended, so their constants are no longer `visible`.
    fn outer_constant(&self, scope: ScopeId, name: Ident) -> Option<(Ident, Entity)> {
        let bindings = self.compiler.enclosing(scope).skip(1).flat_map(|scope| &scope.bindings);
        let constants = bindings.filter(|(binder, entity)| {
            binder.name == name.name && matches!(entity, Entity::Const(..) | Entity::Def(_))
        });
        let nearest = constants.filter(|(binder, _)| binder.span < name.span).max_by_key(|(binder, _)| binder.span);
        nearest.filter(|_| self.draft.kind == DraftKind::Function).map(|(&binder, entity)| (binder, entity.clone()))
    }

    fn one_of(&mut self, name: Ident, matches: &[Declared]) -> ExprId {
        if let [only] = matches {
            return self.def(name.span, only.def);
        }
        let diagnostic = Diagnostic::new(
            Code::AmbiguousName,
            name.span,
            format!("`{name}` is declared by more than one import"),
        )
        .hint("import one of them under a name, as `ns :: #import \"…\";`, and write `ns.` before this; or rename one");
        self.fail(
            matches
                .iter()
                .fold(diagnostic, |diagnostic, found| diagnostic.related(found.name.span, "it could be this")),
        )
    }

    pub(super) fn module_member(&mut self, at: Span, module: ModuleId, name: Ident) -> ExprId {
        self.record_member(Receiver::Module(module), name);
        if !self.compiler.modules.table[module].is_incomplete {
            self.compiler.load(module, at);
        }
        let viewer = self.compiler.items.scopes[self.env.scope].module;
        if self.compiler.modules.member(module, name.name, viewer).is_empty() {
            self.compiler.settle_conditionals();
        }
        let modules = &self.compiler.modules;
        let matches = modules.member(module, name.name, viewer);
        if !matches.is_empty() {
            return self.one_of(Ident { span: at, ..name }, &matches);
        }
        if !modules.table[module].is_loaded || modules.table[module].is_incomplete {
            return self.poison(at);
        }
        let title = format!("`{}` has nothing named `{name}`", self.compiler.context.program.module_names[module]);
        let known = modules.all_names().into_iter().filter(|&known| !modules.member(module, known, viewer).is_empty());
        self.fail(suggest::respell(Diagnostic::new(Code::UnknownName, name.span, title), name, known))
    }

    /// Complains that something which exists only while compiling is used as a value.
    pub(super) fn not_a_value(&mut self, node: ExprId, reason: Reason) -> ExprId {
        let at = self.span(node);
        let (what, hint) = match self.known(node).map(Const::known) {
            Some(Known::Pack(_) | Known::List(_)) => return self.pack_as_value(node, reason),
            Some(Known::Module(_)) => ("a namespace", "name something in it, or give it another name with `::`"),
            Some(Known::Library(..)) => ("a library", "it can only follow `#foreign`"),
            _ => ("generic", "call it, give it another name with `::`, or use it where a function type is expected"),
        };
        let title = format!("`{}` is {what}, and has no value at run time", self.text(at));
        self.fail(Diagnostic::new(Code::NotAValue, at, title).hint(hint))
    }
}
