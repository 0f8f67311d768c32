//! What a name evaluates to.

use super::Want;
use crate::index::{Event, Receiver};
use crate::queries::{Entity, Meaning, SourceId, Variable, VariableId};
use crate::types::diagnose::{NameError, PackError, Reason, UnknownName};
use crate::types::draft::{DraftKind, Drafting, Places};
use crate::types::infer::Infer;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binder, Const, DefId, Ident, Known, Local, LocalInfo, LocalKind, ModuleId, Name, Span, Type};

impl Infer<'_, '_> {
    pub fn local(&mut self, at: Span, binder: Ident, want: Want) -> ExprId {
        match self.queries.bound(self.env.scope, binder) {
            Some(entity) => self.entity(at, binder, entity, want),
            None => self.fail(at, NameError::NotYetDeclared(binder)),
        }
    }

    pub fn def(&mut self, at: Span, def: DefId) -> ExprId {
        self.entity(at, self.queries.def_name(def), Entity::Def(def), Want::Any)
    }

    pub fn entity(&mut self, at: Span, binder: Ident, entity: Entity, want: Want) -> ExprId {
        self.queries.tell_index(self.env.scope, Event::Use { at, binder, entity: &entity });
        match entity {
            Entity::Def(def) => {
                let value = self.queries.def_value(def);
                self.entity(at, binder, value, want)
            }
            Entity::Const(value, ty) => self.known_value(at, ty, value),
            Entity::Global(global) => self.add(at, self.queries.global_type(global), Expr::Global { global }),
            Entity::Variable(id)
                if self.takes_variables(want)
                    && let Some(literal) = self.literal_of(at, id) =>
            {
                literal
            }
            Entity::Variable(id) => {
                let node = self.variable_value(at, id);
                self.as_narrowed(node, id)
            }
            Entity::Pack(_) => self.constant(at, Type::COMPTIME, Const::new(Known::Pack(Binder(binder)))),
        }
    }

    /// A constant's node. A function gets its type only here, so that declaring it needs no signature.
    pub fn known_value(&mut self, at: Span, ty: Type, value: Const) -> ExprId {
        match *value.known() {
            Known::Function(instance) if ty == Type::COMPTIME => {
                let ty = self.queries.header(instance).map_or(Type::ERROR, |header| header.ty);
                self.constant(at, ty, value)
            }
            _ => self.constant(at, ty, value),
        }
    }

    pub fn variable_value(&mut self, at: Span, id: VariableId) -> ExprId {
        let Variable { name, ty, kind, draft, local, .. } = *self.queries.variable(id);
        if draft == self.draft.id {
            let node = self.read(at, local);
            return if kind == LocalKind::Element { self.add(at, ty, Expr::Deref { pointer: node }) } else { node };
        }
        match self.draft.kind {
            DraftKind::Lambda => {
                let captures = &mut self.draft.captures;
                let index = captures.iter().position(|&captured| captured == id).unwrap_or(captures.len());
                if index == captures.len() {
                    captures.push(id);
                }
                self.add(at, ty, Expr::Capture { name: name.name, index: index as u32 })
            }
            // Only its type may be wanted, as in `[row.len]u8`, so this is not an error yet.
            DraftKind::CompileTime => {
                let stand_in = self.temporary(at, ty);
                self.draft.stand_ins.push((stand_in, id));
                if self.draft.is_local_constant {
                    self.draft.tree.tables.locals[stand_in].kind = LocalKind::Variable;
                    self.draft.hold(stand_in, id);
                }
                self.read(at, stand_in)
            }
            DraftKind::Function => self.fail(at, NameError::OuterVariable(name)),
        }
    }

    /// What is known of the variable that the node reads whole.
    pub fn variable_in(&self, node: ExprId) -> Option<&Variable> {
        self.variable_of(node).map(|id| self.queries.variable(id))
    }

    /// Whether the expression mentions a run-time variable, or a name that may turn out to be one.
    pub fn reads_variable(&self, source: SourceId) -> bool {
        match self.source(source) {
            Form::Local { binder } => matches!(self.queries.bound(self.env.scope, binder.0), Some(Entity::Variable(_))),
            Form::Unbound { name } => self.queries.visible_entity(self.env.scope, name.name).is_some(),
            _ => self.env.any_child(source, |child| self.reads_variable(child)),
        }
    }

    /// The literal that an unchanged variable may count as, where its own type would be rejected.
    fn literal_of(&mut self, at: Span, id: VariableId) -> Option<ExprId> {
        let variable = self.queries.variable_mut(id);
        let value = if variable.is_unchanged { variable.literal? } else { return None };
        variable.used_as_literal.get_or_insert(at);
        Some(self.constant(at, Type::INT_LITERAL, value))
    }

    pub fn as_literal(&mut self, node: ExprId) -> Option<ExprId> {
        if self.flow.unpacked_constants.contains(&node) {
            return Some(self.constant(self.span(node), Type::INT_LITERAL, self.known(node)?));
        }
        self.literal_of(self.span(node), self.variable_of(node)?)
    }

    /// Notes that a place is assigned or has its address taken.
    pub fn note_change(&mut self, place: ExprId) {
        let Some(id) = self.variable_of(place) else { return };
        let variable = self.queries.variable_mut(id);
        variable.is_unchanged = false;
        let name = variable.name.name;
        // The expression in which it counted as its literal may have been refused anyway.
        if let Some(used) = variable.used_as_literal.take()
            && !self.queries.has_error_around(used)
        {
            self.report(used, NameError::LiteralChanges { name, change: self.span(place) });
        }
    }

    /// A new local of the current function, in scope from now on.
    pub fn declare(&mut self, name: Ident, ty: Type, kind: LocalKind) -> (VariableId, Local) {
        let (id, local) = self.new_variable(name, ty, kind);
        self.queries.bind(self.env.scope, name, Entity::Variable(id));
        (id, local)
    }

    pub fn new_variable(&mut self, name: Ident, ty: Type, kind: LocalKind) -> (VariableId, Local) {
        self.complete(ty);
        let stored = if kind == LocalKind::Element { self.types_mut().pointer(ty) } else { ty };
        let local =
            self.draft.tree.tables.locals.push(LocalInfo { name: name.name, span: name.span, ty: stored, kind });
        let id = self.queries.new_variable(Variable::new(name, ty, kind, self.draft.id, local));
        self.draft.hold(local, id);
        (id, local)
    }

    /// Binds a name whose declaration has an error, so that its uses draw no more.
    pub fn declare_faulty(&mut self, name: Ident) {
        self.queries.bind(self.env.scope, name, Entity::ERROR);
    }

    /// Runs `inside`, and then takes the names that it declared out of scope.
    pub fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.env.scope;
        let outer = self.queries.visible_count(scope);
        let result = inside(self);
        self.queries.hide_after(scope, outer);
        result
    }

    /// A name that `resolve` left open, which has to mean something in the scope as it is now.
    pub fn unbound(&mut self, name: Ident, want: Want) -> ExprId {
        self.find_at_last(name, want).unwrap_or_else(|| self.unknown_name(name, self.hint(want), false))
    }

    /// `find`, after which nothing can bring the name into scope any more.
    pub fn find_at_last(&mut self, name: Ident, want: Want) -> Option<ExprId> {
        match self.find(name, want) {
            None if self.queries.settle_conditionals() => self.find_at_last(name, want),
            None if name.name.as_str() == "unreachable" => Some(self.trap(name.span, "reached unreachable code")),
            found => found,
        }
    }

    pub fn find(&mut self, name: Ident, want: Want) -> Option<ExprId> {
        let meaning = self.queries.look_up(name, self.env.scope, self.draft.kind == DraftKind::Function)?;
        Some(self.meaning(name.span, name.name, meaning, want))
    }

    fn meaning(&mut self, at: Span, name: Name, meaning: Meaning, want: Want) -> ExprId {
        match meaning {
            Meaning::Entity(binder, entity) => self.entity(at, binder, entity, want),
            Meaning::Type(ty) => self.type_node(at, ty),
            Meaning::Ambiguous(declarations) => self.fail(at, NameError::Ambiguous { name, declarations }),
        }
    }

    pub fn module_member(&mut self, at: Span, module: ModuleId, name: Ident) -> ExprId {
        self.record_member(Receiver::Module(module), name);
        match self.queries.module_member(at, module, name.name, self.env.scope) {
            Some(meaning) => self.meaning(at, name.name, meaning, Want::Any),
            None => self.fail(name.span, NameError::NotInModule { module, name }),
        }
    }

    pub fn unknown_name(&mut self, name: Ident, expected: Option<Type>, is_placeholder: bool) -> ExprId {
        let may_be_lost = self.follows_lost_insert || self.queries.may_lack_names(self.env.scope);
        if may_be_lost || self.unknown_names.contains(&name.name) {
            return self.poison(name.span);
        }
        let reported = self.report(name.span, UnknownName { name, expected, is_placeholder });
        // An import or a declaration mends the later uses too.
        if reported.is_mended_elsewhere || matches!(name.name.as_str(), "self" | "T" | "U" | "K" | "V") {
            self.unknown_names.insert(name.name);
        }
        // An optional variable stands in for its misspelt name, so that the test which was meant still narrows it.
        if let Some(meant) = reported.meant
            && let Some(entity @ Entity::Variable(id)) = self.queries.visible_entity(self.env.scope, meant)
            && let Variable { name: binder, ty, draft, .. } = *self.queries.variable(id)
            && draft == self.draft.id
            && self.types().payload(ty).is_some()
        {
            return self.entity(name.span, binder, entity, Want::Any);
        }
        self.poison(name.span)
    }

    /// Complains that something which exists only while compiling is used as a value.
    pub fn not_a_value(&mut self, node: ExprId, reason: Reason) -> ExprId {
        if self.is_pack(node) {
            return self.fail(self.span(node), PackError::AsValue { protocol: self.protocol_of_pack(node), reason });
        }
        self.fail(self.span(node), NameError::NotAValue(self.known(node)))
    }
}
