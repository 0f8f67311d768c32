//! Blocks, cleanups, `push` and `return`.

use crate::queries::SourceId;
use crate::types::diagnose::{Raiser, Reason};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Binding, Ident, LocalKind, Span, Type, When};

/// A block whose statements are being inferred.
#[derive(Default)]
pub struct Sequence {
    statements: Vec<ExprId>,
    value: Option<ExprId>,
    diverges: bool,
}

impl Infer<'_, '_> {
    pub fn block(&mut self, at: Span, statements: List<SourceId>, want: Want) -> ExprId {
        self.sequence(at, &self.source_list(statements), want)
    }

    pub fn sequence(&mut self, at: Span, sources: &[SourceId], want: Want) -> ExprId {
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
    pub fn extend(&mut self, sequence: &mut Sequence, sources: &[SourceId], want: Want) {
        self.hoist(sources);
        for (position, &source) in sources.iter().enumerate() {
            let is_value = position + 1 == sources.len() && !sequence.diverges && self.env.gives_value(source);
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

    fn is_idle(&self, node: ExprId) -> bool {
        match self.form(node) {
            Expr::Block { statements, value: None } => statements.is_empty(),
            form => matches!(form, Expr::Constant { .. }),
        }
    }

    /// An expression whose value is dropped. The result is `void` or `noreturn`.
    pub fn statement(&mut self, source: SourceId) -> ExprId {
        let node = self.value(source, Want::Nothing);
        self.discard(node)
    }

    pub fn cleanup(&mut self, at: Span, when: When, binding: Option<Ident>, body: SourceId) -> ExprId {
        if when == When::OnFailure && self.draft.error_set.is_none() {
            self.no_error_channel(at, Raiser::OnFail);
        }
        // The body runs later, by when a narrowed variable may have been assigned.
        let (narrowed, tries) = (self.narrowed.clone(), self.flow.undecided_tries.take());
        self.forget_all_assigned();
        let (binding, body) = self.scoped(|this| {
            let set = this.draft.error_set.unwrap_or(Type::ANY_TAG);
            (binding.map(|name| Binding(this.declare(name, set, LocalKind::Constant).1)), this.statement(body))
        });
        (self.narrowed, self.flow.undecided_tries) = (narrowed, tries);
        self.add(at, Type::VOID, Expr::Cleanup { when, binding, body })
    }

    pub fn push(&mut self, at: Span, context: SourceId, body: SourceId, want: Want) -> ExprId {
        let context = self.check(context, self.queries.context_type(), Reason::None);
        let body = self.branch(body, want);
        let body = self.settle(body, Reason::None);
        if self.is_poison(context) { body } else { self.add(at, self.ty(body), Expr::Push { context, body }) }
    }

    pub fn return_expr(&mut self, at: Span, value: Option<SourceId>) -> ExprId {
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
