//! `while`, `for` and `inline for`, and the jumps out of them.

use super::draft::JumpTarget;
use super::{Infer, Reason, SourceId, Want};
use crate::queries::Entity;
use crate::suggest;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Code, Const, Diagnostic, Ident, Label, LocalKind, Name, Role, Span, Type, TypeKind};

const MOST_UNROLLED_ROUNDS: i128 = 100_000;

/// The body of a loop, and the label by which a jump in it may name that loop.
#[derive(Clone, Copy)]
pub struct Round {
    pub label: Option<Ident>,
    pub body: SourceId,
}

impl Infer<'_, '_> {
    pub(super) fn new_label(&mut self) -> Label {
        self.draft.tree.tables.new_label()
    }

    /// Infers what `break` leaves through `exit`, and what `continue` goes on with at `next`.
    pub(super) fn jumping_to<T>(
        &mut self,
        exit: Label,
        next: Option<Label>,
        name: Option<Ident>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (T, JumpTarget) {
        let unused = || JumpTarget { exit, next, name, left_at: None, is_continued: false };
        self.draft.jump_targets.push(unused());
        let result = inside(self);
        (result, self.draft.jump_targets.pop().unwrap_or_else(unused))
    }

    fn round(&mut self, exit: Label, next: Label, Round { label, body }: Round) -> (ExprId, JumpTarget) {
        let outer = label.and_then(|label| self.loop_labels().find(|outer| outer.name == label.name));
        if let Some((label, outer)) = label.zip(outer) {
            let title = format!("a loop around this one already has the label `{label}`");
            self.report(Diagnostic::new(Code::Duplicate, label.span, title).related(outer.span, "it is here"));
        }
        self.perhaps(|this| this.jumping_to(exit, Some(next), label, |this| this.statement(body)))
    }

    pub(super) fn loop_body(&mut self, round: Round) -> (Label, Label, ExprId, JumpTarget) {
        let (exit, next) = (self.new_label(), self.new_label());
        let (body, target) = self.round(exit, next, round);
        (exit, next, body, target)
    }

    fn loop_labels(&self) -> impl Iterator<Item = Ident> {
        self.draft.jump_targets.iter().filter_map(|target| target.name)
    }

    /// The loops and matches that a jump may mean, innermost first.
    fn targets_for(&mut self, label: Option<Ident>) -> impl Iterator<Item = &mut JumpTarget> {
        let is_meant =
            move |name: Option<Ident>| label.is_none_or(|label| name.is_some_and(|name| name.name == label.name));
        self.draft.jump_targets.iter_mut().rev().filter(move |target| is_meant(target.name))
    }

    fn no_target(&mut self, at: Span, label: Option<Ident>, title: &str) -> ExprId {
        let Some(label) = label else { return self.misplaced(at, title) };
        let diagnostic =
            Diagnostic::new(Code::UnknownName, label.span, format!("no loop around this has the label `{label}`"))
                .hint(format!("a label stands before a loop of the same function: `{label}: while …`"));
        self.fail(suggest::respell(diagnostic, label, self.loop_labels().map(|known| known.name)))
    }

    pub(super) fn break_expr(&mut self, at: Span, label: Option<Ident>) -> ExprId {
        let Some(target) = self.targets_for(label).next() else {
            return self.no_target(at, label, "`break` must be inside a loop or a `case`");
        };
        target.left_at.get_or_insert(at);
        let label = target.exit;
        self.add(at, Type::NEVER, Expr::Break { label, value: None })
    }

    pub(super) fn continue_expr(&mut self, at: Span, label: Option<Ident>) -> ExprId {
        let innermost = self.targets_for(label).find_map(|target| Some((target.next?, &mut target.is_continued)));
        let Some((label, is_continued)) = innermost else {
            return self.no_target(at, label, "`continue` must be inside a loop");
        };
        *is_continued = true;
        self.add(at, Type::NEVER, Expr::Break { label, value: None })
    }

    pub(super) fn while_loop(&mut self, whole: SourceId, condition: SourceId, round: Round) -> ExprId {
        self.forget_assigned(whole);
        self.scoped(|this| {
            let condition = this.condition(condition);
            let (exit, next, body, target) = this.maybe(condition, true, |this| this.loop_body(round));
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

    pub(super) fn for_range(
        &mut self,
        at: Span,
        start: SourceId,
        end: SourceId,
        cursor: Option<Ident>,
        round: Round,
    ) -> ExprId {
        if let Form::Call { callee, args } = self.source(end)
            && let &[only] = &self.env.tree[args]
            && let Form::Unbound { name } = self.source(only)
            && cursor.is_none()
            && self.text_before(name.span).ends_with(" (")
            && self.find(name, self.env.scope, Want::Any).is_none()
        {
            let after = self.source_span(callee).end;
            let diagnostic = Diagnostic::new(Code::Syntax, name.span, "a `:` stands between a range and its cursor");
            self.report(diagnostic.fix("add it", Span { start: after, end: after }, ":"));
            return self.for_range(at, start, callee, Some(name), round);
        }
        let (start, end) = (self.check(start, Type::S64, Reason::None), self.check(end, Type::S64, Reason::None));
        self.forget_assigned(round.body);
        let (cursor, (exit, next, body, _)) = self.scoped(|this| (this.cursor(cursor, at), this.loop_body(round)));
        self.add(at, Type::VOID, Expr::ForRange { exit, next, cursor, start, end, body })
    }

    pub(super) fn for_each(
        &mut self,
        at: Span,
        subject: SourceId,
        by_pointer: bool,
        element: Ident,
        index: Option<Ident>,
        round: Round,
    ) -> ExprId {
        let subject = self.value(subject, Want::Any);
        let mut setup = Vec::new();
        if let Some(next) = self.next_call(subject, &mut setup) {
            if by_pointer {
                let title = "an iterator gives values, so its elements cannot be taken by pointer";
                let diagnostic = Diagnostic::new(Code::NotIterable, element.span, title);
                self.report(diagnostic.hint("remove the `*`; to change elements, have `next` give a `?*E`"));
            }
            return self.iterate(at, setup, next, element, index, round);
        }
        let list = self.list_behind(subject);
        let subject = match list {
            Some(list) => self.items_of(list, &mut setup),
            None => self.as_slice(subject),
        };
        let ty = self.types().element(self.ty(subject)).unwrap_or(Type::ERROR);
        self.compiler.complete(ty);
        self.forget_assigned(round.body);
        let (ty, kind) = if by_pointer && ty != Type::ERROR {
            (self.types_mut().pointer(ty), LocalKind::ElementPointer)
        } else {
            (ty, LocalKind::Element)
        };
        let (element, index, (exit, next, body, _)) = self.scoped(|this| {
            let (_, local) = this.declare(element, ty, kind);
            if ty == Type::ERROR {
                this.compiler.bind(this.env.scope, element, Entity::ERROR);
            }
            (Binding(local), this.cursor(index, at), this.loop_body(round))
        });
        let may_move = list.is_some();
        let walk = self.add(at, Type::VOID, Expr::ForEach { exit, next, element, index, subject, may_move, body });
        self.after(&setup, walk)
    }

    /// The library's `List`, if the node is one or points to one.
    pub(super) fn list_behind(&mut self, node: ExprId) -> Option<ExprId> {
        let ty = self.types().pointee(self.ty(node)).unwrap_or(self.ty(node));
        let items = &self.compiler.items;
        (items.made_by.get(&ty)?.0 == *items.roles.get(&Role::List)?).then(|| self.through_pointer(node))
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
        let at = self.span(subject);
        let subject = self.through_pointer(subject);
        let diagnostic = Diagnostic::new(
            Code::NotIterable,
            at,
            format!("`for` cannot walk a value of type `{}`", self.type_name(self.ty(subject))),
        );
        match self.kind(subject) {
            TypeKind::Slice(_) | TypeKind::String | TypeKind::CString | TypeKind::Error => subject,
            TypeKind::Array(..) => self.view(subject),
            TypeKind::Comptime => self.not_iterable_pack(subject),
            TypeKind::Int { .. } | TypeKind::IntLiteral => {
                self.fail(diagnostic.fix("count up to it", Span { end: at.start, ..at }, "0.."))
            }
            TypeKind::ManyPointer(_) => {
                self.fail(diagnostic.hint("it has no length: take a slice of it, as in `items[0..count]`"))
            }
            _ => self.fail(diagnostic.hint("`for` walks arrays, slices, strings, lists, ranges, and values with a method `next :: (self: *T) -> ?E`")),
        }
    }

    pub(super) fn inline_for(
        &mut self,
        at: Span,
        start: SourceId,
        end: SourceId,
        cursor: Option<Ident>,
        round: Round,
    ) -> ExprId {
        let [start, end] = [start, end].map(|bound| self.required_int(bound, "a bound of `inline for`"));
        let (Some(start), Some(end)) = (start, end) else { return self.poison(at) };
        let copies = end.saturating_sub(start).saturating_mul(self.copies);
        if copies > MOST_UNROLLED_ROUNDS {
            self.is_past_limit = true;
            let counted = if self.copies > 1 { ", with those around it," } else { "" };
            let title = format!("this `inline for`{counted} has more than {MOST_UNROLLED_ROUNDS} rounds");
            return self.fail(Diagnostic::new(Code::Limit, at, title).hint("use a plain `for`"));
        }
        self.forget_assigned(round.body);
        let (exit, mut rounds, mut is_left, mut diverges) = (self.new_label(), Vec::new(), false, false);
        for number in start..end {
            let (env, next) = (self.env.within(self.compiler.child_scope(self.env.scope)), self.new_label());
            if let Some(cursor) = cursor {
                self.compiler.bind(env.scope, cursor, Entity::Const(Const::int(number), Type::S64));
            }
            let outer = std::mem::replace(&mut self.copies, copies);
            let (body, target) = self.in_env(env, |this| this.round(exit, next, round));
            self.copies = outer;
            if self.is_past_limit {
                return self.poison(at);
            }
            is_left |= target.left_at.is_some();
            diverges |= self.diverges(body) && !target.is_continued;
            rounds.push(if target.is_continued {
                self.add(at, Type::VOID, Expr::Labeled { label: next, body })
            } else {
                body
            });
        }
        let body = self.block_of(at, if diverges { Type::NEVER } else { Type::VOID }, &rounds, None);
        if is_left { self.add(at, Type::VOID, Expr::Labeled { label: exit, body }) } else { body }
    }
}
