//! What `desugar-contracts` leaves of a contract.

use crate::queries::{Entity, SourceId};
use crate::types::diagnose::NameError;
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Ident, LocalKind, Span, Type, When};

impl Infer<'_, '_> {
    /// A check may be dropped, so nothing after it can count on what it proves.
    pub fn contract_check(&mut self, at: Span, statement: SourceId) -> ExprId {
        let statement = self.conditionally(|this| this.statement(statement));
        self.add(at, Type::VOID, Expr::Check { statement })
    }

    /// The checks become the function's oldest cleanup, which runs after all others.
    /// They are inferred last, since the body may be what gives the result its type.
    pub fn ensuring(&mut self, at: Span, body: SourceId, result: Ident, checks: SourceId) -> ExprId {
        self.forget_assigned(body);
        let narrowed = self.narrowed.clone();
        let body = self.returning_body(body);
        self.narrowed = narrowed;
        let span = self.source_span(checks);
        let (binding, checks) = self.scoped(|this| (this.declare_result(result, checks), this.statement(checks)));
        let statement = self.add(span, Type::VOID, Expr::Cleanup { when: When::OnSuccess, binding, body: checks });
        let check = self.add(span, Type::VOID, Expr::Check { statement });
        self.block_of(at, Type::NEVER, &[check, body], None)
    }

    /// In a function that returns no value, the name keeps the meaning that it had.
    fn declare_result(&mut self, result: Ident, checks: SourceId) -> Option<Binding> {
        let (ty, scope) = (self.types().success(self.draft.result.unwrap_or(Type::VOID)), self.env.scope);
        if ![Type::VOID, Type::NEVER].contains(&ty) {
            return Some(Binding(self.declare(result, ty, LocalKind::Constant).1));
        }
        let local = self.queries.visible_entity(scope, result.name);
        let meaning = local.or_else(|| self.queries.top_level(scope, result.name).map(Entity::Def));
        if meaning.is_none()
            && let Some(used) = self.env.first_use(checks, result)
        {
            self.report(used, NameError::NoResult);
        }
        self.queries.bind(scope, result, meaning.unwrap_or(Entity::ERROR));
        None
    }
}
