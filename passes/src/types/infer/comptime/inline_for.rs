//! `inline for`, which has a copy of its body for each number of a range, or each element of a tuple or pack.

use crate::queries::{Entity, SourceId};
use crate::types::diagnose::{ComptimeError, Need, PackError};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::control::Round;
use crate::types::infer::core::Want;
use std::ops::Range;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Ident, LocalKind, Span, Type};

const MOST_UNROLLED_ROUNDS: i128 = 100_000;

impl Infer<'_, '_> {
    pub fn inline_for(
        &mut self,
        at: Span,
        start: SourceId,
        end: SourceId,
        cursor: Option<Ident>,
        round: Round,
    ) -> ExprId {
        let (end, includes_end) = self.env.range_end(end);
        let [start, end] = [start, end].map(|bound| self.required_int(bound, Need::InlineBound));
        let (Some(start), Some(end)) = (start, end) else { return self.poison(at) };
        self.unroll(at, start..end.saturating_add(includes_end.into()), cursor, round, &mut |_, _| None)
    }

    pub fn inline_for_each(
        &mut self,
        at: Span,
        subject: SourceId,
        by_pointer: bool,
        element: Ident,
        index: Option<Ident>,
        round: Round,
    ) -> ExprId {
        let (subject, mut setup) = (self.value(subject, Want::Any), Vec::new());
        let is_pack = self.is_pack(subject);
        let Some(elements) = self.unrolled_elements(subject, &mut setup) else { return self.poison(at) };
        let rounds = self.unroll(at, 0..elements.len() as i128, index, round, &mut |this, position| {
            let node = elements[position as usize];
            let entity = match (this.known(node), this.variable_of(node)) {
                (Some(value), _) if !by_pointer => Entity::Const(value, this.ty(node)),
                (_, Some(variable)) if is_pack && !by_pointer => Entity::Variable(variable),
                _ => return Some(this.alias(element, node, by_pointer)),
            };
            this.queries.bind(this.env.scope, element, entity);
            None
        });
        self.after(&setup, rounds)
    }

    /// The elements of a pack or a tuple, after the statements in `setup`. `None` after an error.
    fn unrolled_elements(&mut self, subject: ExprId, setup: &mut Vec<ExprId>) -> Option<Vec<ExprId>> {
        if let Some(items) = self.types_or_pack_items(subject) {
            return Some(items);
        }
        let (at, tuple) = (self.span(subject), self.through_pointer(subject));
        let Some(len) = self.types().tuple_elements(self.ty(tuple)).map(<[Type]>::len) else {
            if !self.is_poison(tuple) {
                self.report(at, PackError::CannotUnroll(self.ty(tuple)));
            }
            return None;
        };
        if let Expr::Record { fields } = self.form(tuple)
            && self.draft.tree[fields].iter().all(|field| self.known(field.value).is_some())
        {
            return Some(self.elements_of(tuple, setup));
        }
        let tuple = if self.is_place(tuple) { self.pinned(tuple, setup) } else { self.share(tuple, setup) };
        Some((0..len).map(|position| self.part(at, tuple, position)).collect())
    }

    /// Declares a name for an element where it is, as a plain `for` does.
    fn alias(&mut self, name: Ident, element: ExprId, by_pointer: bool) -> ExprId {
        let address = self.address_of(name.span, element);
        let (_, local) = match by_pointer {
            true => self.declare(name, self.ty(address), LocalKind::ElementPointer),
            false => self.declare(name, self.ty(element), LocalKind::Element),
        };
        self.let_local(name.span, local, address)
    }

    /// `prepare` binds what else the round with a number sees, and may give a statement to run before it.
    fn unroll(
        &mut self,
        at: Span,
        numbers: Range<i128>,
        cursor: Option<Ident>,
        round: Round,
        prepare: &mut dyn FnMut(&mut Self, i128) -> Option<ExprId>,
    ) -> ExprId {
        let copies = numbers.end.saturating_sub(numbers.start).saturating_mul(self.copies);
        if copies > MOST_UNROLLED_ROUNDS {
            self.is_past_limit = true;
            return self
                .fail(at, ComptimeError::TooManyRounds { limit: MOST_UNROLLED_ROUNDS, is_nested: self.copies > 1 });
        }
        self.forget_assigned(round.body);
        let (exit, mut rounds, mut is_left, mut diverges) = (self.new_label(), Vec::new(), false, false);
        for number in numbers {
            let (env, next) = (self.env.within(self.queries.child_scope(self.env.scope)), self.new_label());
            if let Some(cursor) = cursor {
                self.queries.bind(env.scope, cursor, Entity::Const(Const::int(number), Type::S64));
            }
            let outer = std::mem::replace(&mut self.copies, copies);
            let (body, target) = self.in_env(env, |this| {
                rounds.extend(prepare(this, number));
                this.round(exit, next, round)
            });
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
