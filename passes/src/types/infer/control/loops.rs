//! `while` and `for`, and the jumps out of them.

use crate::queries::SourceId;
use crate::types::diagnose::{ControlError, Misplaced, PackError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::{JumpTarget, Want};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Ident, Label, LocalKind, Name, Role, Span, Type, TypeKind};

/// The body of a loop, and the label by which a jump in it may name that loop.
#[derive(Clone, Copy)]
pub struct Round {
    pub label: Option<Ident>,
    pub body: SourceId,
}

impl Infer<'_, '_> {
    /// Infers what `break` leaves through `exit`, and what `continue` goes on with at `next`.
    pub fn jumping_to<T>(
        &mut self,
        exit: Label,
        next: Option<Label>,
        name: Option<Ident>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (T, JumpTarget) {
        let unused = || JumpTarget { exit, next, name, left_at: None, is_continued: false };
        self.flow.jump_targets.push(unused());
        let result = inside(self);
        (result, self.flow.jump_targets.pop().unwrap_or_else(unused))
    }

    pub fn round(&mut self, exit: Label, next: Label, Round { label, body }: Round) -> (ExprId, JumpTarget) {
        let outer = label.and_then(|label| self.loop_labels().find(|outer| outer.name == label.name));
        if let Some((label, outer)) = label.zip(outer) {
            self.report(label.span, ControlError::RepeatedLabel { label: label.name, outer: outer.span });
        }
        self.conditionally(|this| this.jumping_to(exit, Some(next), label, |this| this.statement(body)))
    }

    pub fn loop_body(&mut self, round: Round) -> (Label, Label, ExprId, JumpTarget) {
        let (exit, next) = (self.new_label(), self.new_label());
        let (body, target) = self.round(exit, next, round);
        (exit, next, body, target)
    }

    fn loop_labels(&self) -> impl Iterator<Item = Ident> {
        self.flow.jump_targets.iter().filter_map(|target| target.name)
    }

    /// The loops and matches that a jump may mean, innermost first.
    fn targets_for(&mut self, label: Option<Ident>) -> impl Iterator<Item = &mut JumpTarget> {
        let is_meant =
            move |name: Option<Ident>| label.is_none_or(|label| name.is_some_and(|name| name.name == label.name));
        self.flow.jump_targets.iter_mut().rev().filter(move |target| is_meant(target.name))
    }

    fn no_target(&mut self, at: Span, label: Option<Ident>, jump: Misplaced) -> ExprId {
        let Some(label) = label else { return self.fail(at, jump) };
        let known = self.loop_labels().map(|known| known.name).collect();
        self.fail(label.span, ControlError::UnknownLabel { label, known })
    }

    pub fn break_expr(&mut self, at: Span, label: Option<Ident>) -> ExprId {
        let Some(target) = self.targets_for(label).next() else {
            return self.no_target(at, label, Misplaced::Break);
        };
        target.left_at.get_or_insert(at);
        let label = target.exit;
        self.add(at, Type::NEVER, Expr::Break { label, value: None })
    }

    pub fn continue_expr(&mut self, at: Span, label: Option<Ident>) -> ExprId {
        let innermost = self.targets_for(label).find_map(|target| Some((target.next?, &mut target.is_continued)));
        let Some((label, is_continued)) = innermost else {
            return self.no_target(at, label, Misplaced::Continue);
        };
        *is_continued = true;
        self.add(at, Type::NEVER, Expr::Break { label, value: None })
    }

    pub fn while_loop(&mut self, whole: SourceId, condition: SourceId, round: Round) -> ExprId {
        self.forget_assigned(whole);
        self.scoped(|this| {
            let condition = this.condition(condition);
            let (exit, next, body, target) = this.assuming(condition, true, |this| this.loop_body(round));
            if target.left_at.is_none() {
                this.assume(condition, false);
            }
            let is_endless = target.left_at.is_none() && this.known_bool(condition) == Some(true);
            this.add(
                this.source_span(whole),
                if is_endless { Type::NEVER } else { Type::VOID },
                Expr::While { exit, next, condition, body },
            )
        })
    }

    fn cursor(&mut self, name: Option<Ident>, at: Span) -> Binding {
        Binding(match name {
            Some(name) => self.declare(name, Type::S64, LocalKind::Cursor).1,
            None => self.temporary(at, Type::S64),
        })
    }

    pub fn for_range(
        &mut self,
        at: Span,
        start: SourceId,
        end: SourceId,
        mut cursor: Option<Ident>,
        round: Round,
    ) -> ExprId {
        let (mut end, includes_end) = self.env.range_end(end);
        if cursor.is_none()
            && let Some((bound, name)) = self.cursor_without_colon(end)
        {
            self.report(name.span, ControlError::MissingColon(self.source_span(bound).after()));
            (end, cursor) = (bound, Some(name));
        }
        let (start, end) = (self.check(start, Type::S64, Reason::None), self.check(end, Type::S64, Reason::None));
        self.forget_assigned(round.body);
        let (cursor, (exit, next, body, _)) = self.scoped(|this| (this.cursor(cursor, at), this.loop_body(round)));
        self.add(at, Type::VOID, Expr::ForRange { exit, next, cursor, start, end, includes_end, body })
    }

    /// The end and the cursor of `for 0..count (i)`, which reads as a call of a number with an unknown name.
    fn cursor_without_colon(&mut self, end: SourceId) -> Option<(SourceId, Ident)> {
        let Form::Call { callee, args } = self.source(end) else { return None };
        let [only] = self.source_list(args)[..] else { return None };
        let Form::Unbound { name } = self.source(only) else { return None };
        if self.env.needs_context(callee) || self.find(name, Want::Any).is_some() {
            return None;
        }
        let bound = self.value(callee, Want::Any);
        self.keep_ahead(callee, bound);
        (self.ty(bound) == Type::INT_LITERAL || self.types().is_int(self.ty(bound))).then_some((callee, name))
    }

    pub fn for_each(
        &mut self,
        at: Span,
        subject: SourceId,
        by_pointer: bool,
        element: Ident,
        index: Option<Ident>,
        round: Round,
    ) -> ExprId {
        let subject = self.value(subject, Want::Any);
        let (mut setup, constrained_by) = (Vec::new(), self.constraint_behind(subject));
        if let Some(next) = self.next_call(subject, &mut setup) {
            if by_pointer {
                self.report(element.span, ControlError::IteratorByPointer);
            }
            let walk = self.iterate(at, next, element, index, round);
            return self.after(&setup, walk);
        }
        let list = self.list_behind(subject);
        let subject = match list {
            Some(list) => self.items_of(list, &mut setup),
            None => self.as_slice(subject),
        };
        let ty = self.types().element(self.ty(subject)).unwrap_or(Type::ERROR);
        self.complete(ty);
        self.forget_assigned(round.body);
        let (ty, kind) = if by_pointer && ty != Type::ERROR {
            (self.types_mut().pointer(ty), LocalKind::ElementPointer)
        } else {
            (ty, LocalKind::Element)
        };
        let (element, index, (exit, next, body, _)) = self.scoped(|this| {
            let (id, local) = this.declare(element, ty, kind);
            this.queries.variable_mut(id).constrained_by = constrained_by;
            if ty == Type::ERROR {
                this.declare_faulty(element);
            }
            (Binding(local), this.cursor(index, at), this.loop_body(round))
        });
        let may_move = list.is_some();
        let walk = self.add(at, Type::VOID, Expr::ForEach { exit, next, element, index, subject, may_move, body });
        self.after(&setup, walk)
    }

    /// The library's `List`, if the node is one or points to one.
    pub fn list_behind(&mut self, node: ExprId) -> Option<ExprId> {
        let ty = self.types().pointee_or_self(self.ty(node));
        self.queries.is_instance_of(ty, Role::List).then(|| self.through_pointer(node))
    }

    /// The slice of what a list holds whenever the node is evaluated, after the statements in `setup`.
    fn items_of(&mut self, list: ExprId, setup: &mut Vec<ExprId>) -> ExprId {
        let at = self.span(list);
        let list = if self.is_place(list) { self.pinned(list, setup) } else { self.share(list, setup) };
        let (Some(items), Some(len)) =
            (self.record_field(at, list, Name::new("items")), self.record_field(at, list, Name::LEN))
        else {
            return self.poison(at);
        };
        let element = self.types().element(self.ty(items)).unwrap_or(Type::ERROR);
        let ty = self.types_mut().slice(element);
        self.record(at, ty, [(0, items), (1, len)])
    }

    /// The elements that a `for` walks.
    fn as_slice(&mut self, subject: ExprId) -> ExprId {
        let (at, subject) = (self.span(subject), self.through_pointer(subject));
        match self.kind(subject) {
            TypeKind::Slice(_) | TypeKind::String | TypeKind::CString | TypeKind::Error => subject,
            TypeKind::Array(..) => self.view(subject),
            _ if self.is_pack(subject) => self.fail(at, PackError::Walked { protocol: self.protocol_of_pack(subject) }),
            TypeKind::Comptime => self.not_a_value(subject, Reason::None),
            _ => self.fail(at, ControlError::NotIterable(self.ty(subject))),
        }
    }
}
