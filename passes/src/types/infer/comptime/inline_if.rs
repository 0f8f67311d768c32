//! The choice that `inline if` makes.

use crate::queries::{Entity, SourceId};
use crate::types::diagnose::{Need, PatternError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Ident, Known, Pattern, Span, Type};

impl Infer<'_, '_> {
    /// The position of the branch or arm that an `inline if` keeps, which is past the last if it keeps none.
    pub fn choose_branch(&mut self, source: SourceId) -> Option<usize> {
        match self.source(source) {
            Form::If { condition, .. } => {
                let (holds, _) = self.required(self.source_span(condition), Need::InlineCondition, |this| {
                    this.scoped(|this| this.condition(condition))
                })?;
                Some(usize::from(holds != Const::bool(true)))
            }
            Form::Match { subject, arms, .. } => {
                let (at, arms) = (self.source_span(subject), self.source_list(arms));
                let (value, ty) = self.required(at, Need::InlineSubject, |this| this.subject(subject, &arms))?;
                if matches!(value.known(), Known::Data(_))
                    || self.types().is_tagged_enum(ty)
                    || self.types().payload(ty).is_some()
                {
                    self.report(at, PatternError::InlineWithPayload);
                    return None;
                }
                for (position, arm) in arms.iter().enumerate() {
                    let patterns: Option<Vec<_>> =
                        self.source_list(arm.patterns).into_iter().map(|source| self.pattern(source, ty)).collect();
                    let matches = |pattern: &Pattern| match *pattern {
                        Pattern::Category(category) => {
                            value.as_type().is_some_and(|ty| self.types().category(ty) == category)
                        }
                        Pattern::Value(other) => {
                            other == value || other.as_int().is_some_and(|other| Some(other) == value.as_int())
                        }
                        Pattern::Range(..) => {
                            pattern.bounds().zip(value.as_int()).is_some_and(|((a, b), value)| (a..=b).contains(&value))
                        }
                        Pattern::Variant(..) | Pattern::Present | Pattern::Absent => false,
                    };
                    if arm.patterns.is_empty() || patterns?.iter().any(matches) {
                        return Some(position);
                    }
                }
                Some(arms.len())
            }
            _ => None,
        }
    }

    /// `choose_branch` for a condition that names payloads, which become constants. One run gives them all.
    fn choose_and_bind(&mut self, condition: SourceId, names: &[Ident]) -> Option<usize> {
        let at = self.source_span(condition);
        let (outcome, ty) = self.required(at, Need::InlineCondition, |this| {
            this.scoped(|this| {
                let holds = this.condition(condition);
                let payloads = names.iter().map(|&name| this.local(name.span, name, Want::Any)).collect();
                let payloads = this.tuple_of(at, payloads, &[]);
                let (none, ty) = (this.constant(at, Type::NULL, Const::ZERO), this.ty(payloads));
                let ty = this.types_mut().optional(ty);
                let [then, otherwise] = [payloads, none].map(|arm| this.coerce(arm, ty, Reason::None));
                this.add_over(
                    &[holds, payloads],
                    at,
                    ty,
                    Expr::If { condition: holds, then, otherwise: Some(otherwise) },
                )
            })
        })?;
        let read = |this: &mut Self, part: Option<usize>| {
            this.required(at, Need::InlineCondition, |this| {
                let optional = this.constant(at, ty, outcome);
                let Some(position) = part else { return this.truth(optional) };
                let payloads = this.narrow(optional);
                this.part(at, payloads, position)
            })
        };
        if read(self, None)?.0 != Const::bool(true) {
            return Some(1);
        }
        for (position, &name) in names.iter().enumerate() {
            let (payload, ty) = read(self, Some(position))?;
            self.queries.bind(self.env.scope, name, Entity::Const(payload, ty));
        }
        Some(0)
    }

    pub fn inline_branch(&mut self, at: Span, source: SourceId, want: Want) -> ExprId {
        self.scoped(|this| {
            let chosen = match this.source(source) {
                Form::If { condition, .. } if let names @ [_, ..] = &this.env.payload_names(condition)[..] => {
                    this.choose_and_bind(condition, names)
                }
                _ => this.choose_branch(source),
            };
            match chosen {
                Some(chosen) => this.chosen_branch(at, source, chosen, want),
                None => this.poison(at),
            }
        })
    }

    fn chosen_branch(&mut self, at: Span, source: SourceId, chosen: usize, want: Want) -> ExprId {
        match self.source(source) {
            Form::If { then, otherwise, .. } if let Some(body) = [Some(then), otherwise][chosen] => {
                self.kept_branch(body, want)
            }
            Form::Match { arms, .. } if chosen < arms.len() => {
                let (body, exit) = (self.env.tree[arms][chosen].body, self.new_label());
                let (body, target) = self.jumping_to(exit, None, None, |this| this.branch(body, want));
                if target.left_at.is_none() {
                    return body;
                }
                let body = self.discard(body);
                self.add(at, Type::VOID, Expr::Labeled { label: exit, body })
            }
            _ => self.nothing(at),
        }
    }
}
