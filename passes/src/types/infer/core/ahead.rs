//! Keeps every expression from being inferred twice, which would double the work at each level of nesting.
//!
//! Sometimes a decision needs the type of an expression before its turn has come. The node is then kept here, and is
//! handed out when that turn comes.

use crate::queries::{ScopeId, SourceId};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use rustc_hash::{FxHashMap, FxHashSet};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Const, Span, Type};

/// One expression of one instance, or of one round of an `inline for`.
type Occurrence = (ScopeId, Span, SourceId);

#[derive(Default)]
pub struct Ahead {
    waiting: FxHashMap<Occurrence, Inferred>,
    /// All that have been inferred. It is only kept when the compiler is to verify itself.
    seen: FxHashSet<Occurrence>,
}

struct Inferred {
    draft: u32,
    node: ExprId,
    ty: Type,
    value: Option<Const>,
}

impl Infer<'_, '_> {
    fn occurrence(&self, source: SourceId) -> Occurrence {
        (self.env.scope, self.source_span(source), source)
    }

    pub fn keep_ahead(&mut self, source: SourceId, node: ExprId) {
        let inferred = Inferred { draft: self.draft.id, node, ty: self.ty(node), value: self.known(node) };
        self.ahead.waiting.insert(self.occurrence(source), inferred);
    }

    pub fn take_ahead(&mut self, source: SourceId) -> Option<ExprId> {
        if self.ahead.waiting.is_empty() {
            return None;
        }
        let (at, inferred) = (self.source_span(source), self.ahead.waiting.remove(&self.occurrence(source))?);
        Some(match inferred.value {
            _ if inferred.draft == self.draft.id => inferred.node,
            Some(value) => self.constant(at, inferred.ty, value),
            // Another draft asks for it only where it has to be a type, which it is not.
            None => self.some_value(at, inferred.ty),
        })
    }

    /// Names are only looked up, and `..F(Ts)` stands for one expression for each type, so those may come again.
    pub fn verify_first_time(&mut self, source: SourceId) {
        let is_name = matches!(self.source(source), Form::Field { .. }) || !self.env.any_child(source, |_| true);
        let is_new = is_name || self.expansion.is_some() || self.ahead.seen.insert(self.occurrence(source));
        assert!(is_new, "the expression at {} is inferred twice", self.queries.place_of(self.source_span(source)));
    }
}
