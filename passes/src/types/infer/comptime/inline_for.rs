//! `inline for`, which has a copy of its body for each number.

use crate::queries::{Entity, SourceId};
use crate::types::diagnose::{ComptimeError, Need};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::control::Round;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Ident, Span, Type};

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
        let [start, end] = [start, end].map(|bound| self.required_int(bound, Need::InlineBound));
        let (Some(start), Some(end)) = (start, end) else { return self.poison(at) };
        let copies = end.saturating_sub(start).saturating_mul(self.copies);
        if copies > MOST_UNROLLED_ROUNDS {
            self.is_past_limit = true;
            return self
                .fail(at, ComptimeError::TooManyRounds { limit: MOST_UNROLLED_ROUNDS, is_nested: self.copies > 1 });
        }
        self.forget_assigned(round.body);
        let (exit, mut rounds, mut is_left, mut diverges) = (self.new_label(), Vec::new(), false, false);
        for number in start..end {
            let (env, next) = (self.env.within(self.queries.child_scope(self.env.scope)), self.new_label());
            if let Some(cursor) = cursor {
                self.queries.bind(env.scope, cursor, Entity::Const(Const::int(number), Type::S64));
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
