//! Blocks, and the declarations and other statements in them.

use super::{Evaluated, Infer, Reason, SourceId, Want};
use crate::interpreter::Purpose;
use crate::names::is_definition;
use crate::queries::{Entity, Task};
use sx_ir::languages::dotted::{self, Expr as Form};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Code, Diagnostic, Ident, Known, LocalKind, Marks, Name, Span, Type, TypeKind, When};

/// A block whose statements are being inferred.
#[derive(Default)]
pub struct Sequence {
    statements: Vec<ExprId>,
    value: Option<ExprId>,
    diverges: bool,
}

impl Infer<'_, '_> {
    pub(super) fn block(&mut self, at: Span, statements: List<SourceId>, want: Want) -> ExprId {
        self.sequence(at, &self.source_list(statements), want)
    }

    pub(super) fn sequence(&mut self, at: Span, sources: &[SourceId], want: Want) -> ExprId {
        let mut sequence = Sequence::default();
        let has_locals = sources.len() > 1;
        self.draft.block_depth += usize::from(has_locals);
        let follows_lost_insert = self.follows_lost_insert;
        self.scoped(|this| this.extend(&mut sequence, sources, want));
        self.follows_lost_insert = follows_lost_insert;
        self.draft.block_depth -= usize::from(has_locals);
        // The block's cleanups run here.
        for &source in sources {
            if let Form::Cleanup { body, .. } = self.source(source) {
                self.forget_assigned(body);
            }
        }
        let Sequence { statements, value, diverges } = sequence;
        match value {
            Some(value) if statements.is_empty() && matches!(self.form(value), Expr::Constant { .. }) => value,
            // What is sound in a block whose value is faulty still goes through the later checks.
            Some(value) if self.is_poison(value) => {
                self.draft.orphans.extend(statements);
                value
            }
            Some(value) => self.block_of(at, self.ty(value), &statements, Some(value)),
            None => self.block_of(at, if diverges { Type::NEVER } else { Type::VOID }, &statements, None),
        }
    }

    /// Adds statements to a block. The last one gives its value, if that is wanted.
    pub(super) fn extend(&mut self, sequence: &mut Sequence, sources: &[SourceId], want: Want) {
        self.hoist(sources);
        for (position, &source) in sources.iter().enumerate() {
            let is_value = position + 1 == sources.len() && !sequence.diverges && self.gives_value(source);
            let want = if is_value { want } else { Want::Nothing };
            if let Form::Insert { code } = self.source(source) {
                self.insert(sequence, source, code, want);
                continue;
            }
            let node = self.branch(source, want);
            sequence.diverges |= self.diverges(node);
            if want != Want::Nothing && !matches!(self.ty(node), Type::VOID | Type::NEVER) {
                sequence.value = Some(node);
            } else if !self.is_idle(node) {
                sequence.statements.push(node);
            }
        }
    }

    fn gives_value(&self, source: SourceId) -> bool {
        let form = self.source(source);
        let is_declaration = matches!(form, Form::Constant { .. } | Form::Variable { .. } | Form::Destructure { .. });
        !is_declaration
            && !matches!(
                form,
                Form::Assign { .. }
                    | Form::Update { .. }
                    | Form::AssignMany { .. }
                    | Form::Cleanup { .. }
                    | Form::Check { .. }
            )
    }

    fn is_idle(&self, node: ExprId) -> bool {
        match self.form(node) {
            Expr::Block { statements, value: None } => statements.is_empty(),
            form => matches!(form, Expr::Constant { .. }),
        }
    }

    /// An expression whose value is dropped. The result is `void` or `noreturn`.
    pub(super) fn statement(&mut self, source: SourceId) -> ExprId {
        let node = self.value(source, Want::Nothing);
        self.discard(node)
    }

    pub(super) fn discard(&mut self, node: ExprId) -> ExprId {
        match self.form(node) {
            _ if matches!(self.ty(node), Type::VOID | Type::NEVER) => node,
            Expr::Constant { .. } => self.nothing(self.span(node)),
            _ => self.block_of(self.span(node), Type::VOID, &[node], None),
        }
    }

    /// Declares a block's functions and types, which may be used before their declarations.
    fn hoist(&mut self, sources: &[SourceId]) {
        for &source in sources.iter().rev() {
            if let Form::Constant { name, value, .. } = self.source(source)
                && is_definition!(dotted, self.source(value))
            {
                self.declare_def(name, source);
            }
        }
    }

    fn declare_def(&mut self, name: Ident, declaration: SourceId) {
        let is_function = matches!(self.source(declaration), Form::Constant { value, .. } if matches!(self.source(value), Form::Function { .. }));
        let owner = Some(self.draft.name).filter(|&owner| is_function && owner != Name::EMPTY);
        let def = self.compiler.inner_def(name, owner, self.env.at(declaration));
        self.compiler.bind(self.env.scope, name, Entity::Def(def));
        self.compiler.items.tasks.push_back(Task::Def(def));
    }

    pub(super) fn local_constant(
        &mut self,
        declaration: SourceId,
        name: Ident,
        ty: Option<SourceId>,
        value: SourceId,
    ) -> ExprId {
        let at = self.source_span(declaration);
        if is_definition!(dotted, self.source(value)) {
            self.compiler.items.scopes[self.env.scope].visible.push(name);
            return self.nothing(at);
        }
        let evaluated = if self.may_leave(value) {
            Evaluated::AtRunTime(None, Type::ERROR)
        } else {
            self.initializer(ty, Some(value), Purpose::Local)
        };
        let entity = match evaluated {
            Evaluated::Known(value, ty) => Entity::Const(value, ty),
            Evaluated::AtRunTime(..) => return self.local_with_value(at, name, ty, Some(value), LocalKind::Constant),
            Evaluated::Failed => Entity::ERROR,
        };
        self.compiler.bind(self.env.scope, name, entity);
        self.nothing(at)
    }

    /// Whether the expression may jump out of itself, which only makes sense in place.
    pub(super) fn may_leave(&self, source: SourceId) -> bool {
        match self.source(source) {
            Form::Try { .. } | Form::Return { .. } | Form::TailReturn { .. } | Form::Raise { .. } => true,
            Form::Break { .. } | Form::Continue { .. } => true,
            Form::Function { .. } | Form::Run { .. } => false,
            _ => self.any_child(source, |child| self.may_leave(child)),
        }
    }

    pub(super) fn any_child(&self, source: SourceId, test: impl Fn(SourceId) -> bool) -> bool {
        let mut found = false;
        self.env.tree.for_each_in_expr(source, &mut |child| found = found || test(child));
        found
    }

    pub(super) fn variable(
        &mut self,
        at: Span,
        marks: Marks,
        name: Ident,
        ty: Option<SourceId>,
        value: Option<SourceId>,
    ) -> ExprId {
        if marks != Marks::default() {
            self.misplaced(name.span, "this directive belongs before a top-level declaration");
        }
        // A function pointer cannot be generic, variadic or have defaults, so such a lambda is bound as a constant.
        if let Some(lambda) = value.filter(|&value| ty.is_none() && self.needs_its_declaration(value))
            && !self.is_variadic_closure(lambda)
        {
            self.declare_def(name, lambda);
            return self.nothing(at);
        }
        self.local_with_value(at, name, ty, value, LocalKind::Variable)
    }

    fn local_with_value(
        &mut self,
        at: Span,
        name: Ident,
        ty: Option<SourceId>,
        value: Option<SourceId>,
        kind: LocalKind,
    ) -> ExprId {
        let raw = value.filter(|_| ty.is_none()).map(|value| self.expr(value, Want::Any));
        if let Some(raw) =
            raw.filter(|&raw| self.types().failable(self.ty(raw)).is_some_and(|(value, _)| value == Type::VOID))
        {
            return self.unpack(at, &[], name, raw);
        }
        if let Some(generic) =
            raw.and_then(|raw| self.known(raw)).filter(|value| matches!(value.known(), Known::Template(_)))
        {
            self.compiler.bind(self.env.scope, name, Entity::Const(generic, Type::COMPTIME));
            return self.nothing(at);
        }
        let node = match raw {
            Some(raw) => self.own_value(raw),
            None => self.annotated_value(at, ty, value),
        };
        let declared = self.bind_value(at, name, node, kind);
        if let (Some(raw), Some(Entity::Variable(id))) = (raw, self.compiler.bound(self.env.scope, name)) {
            let is_literal =
                self.ty(raw) == Type::INT_LITERAL && value.is_some_and(|value| self.is_integer_literal(value));
            let seen_through =
                self.variable_of(raw).and_then(|source| self.compiler.items.variables[source].seen_through);
            let literal = self.known(raw).filter(|_| is_literal).map(|literal| (literal, Type::INT_LITERAL));
            let is_variadic = value
                .and_then(|value| self.lambda_in(value))
                .is_some_and(|lambda| self.env.at(lambda).params().iter().any(|param| param.is_variadic));
            let variable = &mut self.compiler.items.variables[id];
            (variable.literal, variable.seen_through, variable.is_variadic) = (literal, seen_through, is_variadic);
        }
        declared
    }

    fn is_integer_literal(&self, source: SourceId) -> bool {
        match self.source(source) {
            Form::Unary { operand, .. } => self.is_integer_literal(operand),
            form => matches!(form, Form::Integer { .. }),
        }
    }

    /// The value of a declaration that has a type. A faulty value still has that type.
    pub(super) fn annotated_value(&mut self, at: Span, ty: Option<SourceId>, value: Option<SourceId>) -> ExprId {
        let Some(annotation) = ty else { return self.poison(at) };
        let ty = self.variable_type(annotation);
        let node = match value {
            Some(value) => self.check(value, ty, Reason::Annotation(self.source_span(annotation))),
            None => self.default_value(at, ty),
        };
        if self.is_poison(node) { self.constant(at, ty, sx_ir::Const::UNDEFINED) } else { node }
    }

    /// The value of a declaration that takes its type from it.
    pub(super) fn own_value(&mut self, node: ExprId) -> ExprId {
        let node = self.unmarked(node);
        if self.ty(node) == Type::NULL {
            let diagnostic =
                Diagnostic::new(Code::TypeNeeded, self.span(node), "`null` does not say which type this variable has");
            return self.fail(diagnostic.hint("name it, as in `x : ?s64 = null;` or `p : *Node = null;`"));
        }
        // What is assigned to the variable later must not count as an error of the function that it came from.
        if self.kind(node) == TypeKind::ErrorSet && self.types().tags(self.ty(node)).is_none() {
            let set = self.fresh_set();
            return self.coerce(node, set, Reason::None);
        }
        self.storable(node, Reason::Target(Span::NONE))
    }

    /// Like `settle`, and refuses an expression that has no value.
    pub(super) fn storable(&mut self, node: ExprId, reason: Reason) -> ExprId {
        let node = self.settle(node, reason);
        let is_generic = self.compiler.items.scopes[self.env.scope].origin.is_some();
        if self.ty(node) == Type::VOID && !is_generic {
            return self.fail(Diagnostic::new(Code::NotAValue, self.span(node), "this gives no value to keep"));
        }
        node
    }

    /// Declares a local with the type and value of `node`.
    pub(super) fn bind_value(&mut self, at: Span, name: Ident, node: ExprId, kind: LocalKind) -> ExprId {
        if self.is_poison(node) {
            self.compiler.bind(self.env.scope, name, Entity::ERROR);
            return self.discard(node);
        }
        let (_, local) = self.declare(name, self.ty(node), kind);
        if self.diverges(node) { node } else { self.let_local(at, local, node) }
    }

    pub(super) fn destructure(&mut self, at: Span, names: List<Ident>, value: SourceId) -> ExprId {
        let (names, node) = (self.source_list(names), self.expr(value, Want::Any));
        self.refuse_repeats(names.iter().copied());
        let has_error_slot = names.len() == self.value_slots(self.ty(node)) + 1;
        let node = if has_error_slot { self.failing_as_promised(node) } else { node };
        if let (Some((success, _)), Some((&error, values))) = (self.types().failable(self.ty(node)), names.split_last())
            && (values.len() == self.value_slots(success) || (values.len() == 1 && self.declares_one_slot(node)))
        {
            return self.unpack(at, values, error, node);
        }
        let (node, mut statements) = (self.unmarked(node), Vec::new());
        let elements = self.exactly(node, names.len(), &mut statements);
        for (name, element) in names.into_iter().zip(elements) {
            statements.push(self.bind_value(at, name, element, LocalKind::Variable));
        }
        self.block_of(at, Type::VOID, &statements, None)
    }

    /// The `count` elements of a tuple that is being taken apart.
    pub(super) fn exactly(&mut self, tuple: ExprId, count: usize, setup: &mut Vec<ExprId>) -> Vec<ExprId> {
        let (at, ty) = (self.span(tuple), self.ty(tuple));
        let title = match self.types().tuple_elements(ty) {
            Some(elements) if elements.len() == count => return self.elements_of(tuple, setup),
            _ if ty == Type::ERROR => return vec![tuple; count],
            _ if let Expr::Unmarked { value } = self.form(tuple) => {
                return vec![self.miscounted_slots(value, count); count];
            }
            Some(elements) => {
                format!("there are {count} targets, but {}", crate::wording::counted(elements.len(), "value"))
            }
            None => format!("there are {count} targets, but one value, of type `{}`", self.type_name(ty)),
        };
        vec![self.fail(Diagnostic::new(Code::BadAggregate, at, title)); count]
    }

    pub(super) fn cleanup(&mut self, at: Span, when: When, binding: Option<Ident>, body: SourceId) -> ExprId {
        if when == When::OnFailure && self.draft.error_set.is_none() {
            self.no_error_channel(
                Span { end: at.start + "onfail".len() as u32, ..at },
                "`onfail` runs when its function fails",
            );
        }
        // The body runs later, by when a narrowed variable may have been assigned.
        let (narrowed, tries) = (self.narrowed.clone(), self.draft.undecided_tries.take());
        self.forget_all_assigned();
        let (binding, body) = self.scoped(|this| {
            let set = this.draft.error_set.unwrap_or(Type::ANY_TAG);
            (binding.map(|name| Binding(this.declare(name, set, LocalKind::Constant).1)), this.statement(body))
        });
        (self.narrowed, self.draft.undecided_tries) = (narrowed, tries);
        self.add(at, Type::VOID, Expr::Cleanup { when, binding, body })
    }

    pub(super) fn push(&mut self, at: Span, context: SourceId, body: SourceId, want: Want) -> ExprId {
        let ty = self.compiler.context.program.globals[self.compiler.context.context_global].ty;
        let context = self.check(context, ty, Reason::None);
        let body = self.branch(body, want);
        let body = self.settle(body, Reason::None);
        if self.is_poison(context) { body } else { self.add(at, self.ty(body), Expr::Push { context, body }) }
    }

    pub(super) fn return_expr(&mut self, at: Span, value: Option<SourceId>) -> ExprId {
        let node = match (value, self.draft.result) {
            (Some(value), Some(result)) if self.types().success(result) == Type::VOID => {
                let node = self.expr(value, Want::Result);
                let node = self.forwarded(node);
                self.coerce(node, Type::VOID, Reason::Result(self.draft.result_span))
            }
            (Some(value), _) => self.result_value(value),
            (None, _) => {
                let nothing = self.nothing(at);
                self.as_result(nothing)
            }
        };
        self.returning(at, node)
    }
}
