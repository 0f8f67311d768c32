//! `#run` and `#insert`.

use super::required::RuntimeRead;
use crate::interpreter::Purpose;
use crate::queries::{Entity, Evaluated, SourceId};
use crate::types::diagnose::{ComptimeError, Need, Reason};
use crate::types::draft::Drafting;
use crate::types::forms::text_returns_a_value;
use crate::types::infer::Infer;
use crate::types::infer::control::Sequence;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Bytes, Span, Type};

const DEEPEST_INSERT: usize = 64;

impl Infer<'_, '_> {
    pub fn run(&mut self, at: Span, source: SourceId, need: Need, want: Want) -> ExprId {
        let evaluated = self.queries.result_of_run(self.env.scope, at).unwrap_or_else(|| {
            let want = if want == Want::Nothing { want } else { self.as_hint(want) };
            let (evaluated, draft) = self.comptime(at, Purpose::Explicit, |this| {
                let node = this.expr(source, want);
                let node = this.propagating(this.span(node), node, true);
                if want == Want::Nothing { this.discard(node) } else { node }
            });
            if let (Evaluated::AtRunTime(..), Some(read)) = (evaluated, RuntimeRead::first_in(&draft)) {
                self.not_constant(need, read);
            }
            self.queries.keep_result_of_run(self.env.scope, at, evaluated);
            evaluated
        });
        match evaluated {
            Evaluated::Known(_, Type::VOID) => self.nothing(at),
            Evaluated::Known(value, ty) => self.constant(at, ty, value),
            Evaluated::AtRunTime(..) | Evaluated::Failed => self.poison(at),
        }
    }

    /// Adds the statements in the string `code` to the block being inferred.
    pub fn insert(&mut self, sequence: &mut Sequence, directive: SourceId, code: SourceId, want: Want) {
        let at = self.source_span(directive);
        if self.is_past_limit {
            return self.leave_gap(at);
        }
        if self.insert_depth >= DEEPEST_INSERT {
            self.is_past_limit = true;
            self.report(at, ComptimeError::InsertsTooDeep(DEEPEST_INSERT));
            return;
        }
        let Some(text) = self.inserted_text(code) else {
            self.follows_lost_insert = true;
            return self.leave_gap(at);
        };
        let mark = self.queries.mark();
        let env = self.queries.inserted(at, text, self.env.scope);
        self.draft.has_errors |= self.queries.has_errors_since(mark);
        let gaps = self.draft.tree.tables.gaps.len();
        self.insert_depth += 1;
        self.in_env(env, |this| this.extend(sequence, &this.source_list(this.env.tree.root), want));
        self.insert_depth -= 1;
        if self.draft.tree.tables.gaps.len() > gaps {
            self.leave_gap(at);
        }
    }

    /// Whether a body without `->` says what it returns, itself or in text that can be had before it is inferred.
    pub fn returns_a_value(&mut self, body: SourceId) -> bool {
        if self.env.gives_result(body) {
            return true;
        }
        let mut inserts = Vec::new();
        self.env.collect_inserts(body, false, &mut inserts);
        inserts.into_iter().any(|(code, is_inline)| {
            let text = match self.source(code) {
                Form::String { value } => Some(value),
                _ if is_inline || !self.is_known_ahead(code) => None,
                _ => self.inserted_text(code),
            };
            text.is_some_and(|text| text_returns_a_value(&text.to_text()))
        })
    }

    /// Whether every name in the expression has a constant meaning already.
    fn is_known_ahead(&self, source: SourceId) -> bool {
        match self.source(source) {
            Form::Local { binder } => matches!(self.queries.bound(self.env.scope, binder.0), Some(Entity::Const(..))),
            Form::Unbound { .. } => false,
            _ => !self.env.any_child(source, |child| !self.is_known_ahead(child)),
        }
    }

    /// `#insert` runs its operand as `#run` does.
    fn inserted_text(&mut self, code: SourceId) -> Option<Bytes> {
        let node = self.run(self.source_span(code), code, Need::InsertedText, Want::Hint(Type::STRING));
        let node = self.coerce(node, Type::STRING, Reason::None);
        if self.known(node).is_none() && !self.is_poison(node) {
            self.report(self.span(node), ComptimeError::NoText);
        }
        Some(self.known(node)?.as_string().unwrap_or_else(|| Bytes::new("")))
    }
}
