//! What `desugar-contracts` leaves of a contract.

use super::{Infer, SourceId};
use crate::queries::Entity;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Code, Diagnostic, Ident, LocalKind, Span, Type, When};

impl Infer<'_, '_> {
    /// A check may be dropped, so nothing after it can count on what it proves.
    pub(super) fn contract_check(&mut self, at: Span, statement: SourceId) -> ExprId {
        let statement = self.perhaps(|this| this.statement(statement));
        self.add(at, Type::VOID, Expr::Check { statement })
    }

    /// The checks become the function's oldest cleanup, which runs after all others.
    /// They are inferred last, since the body may be what gives the result its type.
    pub(super) fn ensuring(&mut self, at: Span, body: SourceId, result: Ident, checks: SourceId) -> ExprId {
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
        let local = self.compiler.visible(scope, result.name).and_then(|outer| self.compiler.bound(scope, outer));
        let global = self.compiler.modules.lookup(self.compiler.items.scopes[scope].module, result.name);
        let meaning = local.or(global.first().map(|global| Entity::Def(global.def)));
        if let Some(used) = meaning.is_none().then(|| self.first_use(checks, result)).flatten() {
            let diagnostic =
                Diagnostic::new(Code::UnknownName, used, "this function returns no value, so it has no `result`");
            self.report(diagnostic);
        }
        self.compiler.bind(scope, result, meaning.unwrap_or(Entity::ERROR));
        None
    }

    fn first_use(&self, source: SourceId, name: Ident) -> Option<Span> {
        let is_use = matches!(self.source(source), Form::Local { binder } if binder.0 == name);
        let mut found = is_use.then(|| self.source_span(source));
        self.env.tree.for_each_in_expr(source, &mut |child| found = found.or_else(|| self.first_use(child, name)));
        found
    }
}
