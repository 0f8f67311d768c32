//! The values that have to be known now: lengths, indexes, cases and the arguments of generics.

use crate::interpreter::Purpose;
use crate::queries::{Entity, Evaluated, SourceId, Variable, VariableId};
use crate::types::diagnose::{ComptimeError, Need, Reason};
use crate::types::draft::{Draft, Drafting};
use crate::types::infer::Infer;
use crate::types::infer::calls::Argument;
use crate::types::infer::core::{Offer, Want};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Bytes, Const, Ident, Span, Type};

/// Where an expression reads a run-time variable.
pub struct RuntimeRead(Span, VariableId);

impl RuntimeRead {
    pub fn first_in(draft: &Draft) -> Option<Self> {
        draft.stand_ins.first().map(|&(local, variable)| Self(draft.tree.tables.locals[local].span, variable))
    }
}

impl Infer<'_, '_> {
    /// `Ok(None)` comes after an error.
    fn known_now(
        &mut self,
        at: Span,
        infer: impl FnOnce(&mut Self) -> ExprId,
    ) -> Result<Option<(Const, Type)>, RuntimeRead> {
        let (evaluated, draft) = self.comptime(at, Purpose::Required, |this| {
            let node = infer(this);
            if this.draft.result.is_some() || this.diverges(node) { this.fail(at, ComptimeError::Jumps) } else { node }
        });
        match (evaluated, RuntimeRead::first_in(&draft)) {
            (Evaluated::Known(Const::UNDEFINED, _), _) => _ = self.report(at, ComptimeError::Undefined),
            (Evaluated::Known(value, ty), _) => return Ok(Some((value, ty))),
            (Evaluated::AtRunTime(..), Some(read)) => return Err(read),
            _ => {}
        }
        Ok(None)
    }

    pub fn required(&mut self, at: Span, need: Need, infer: impl FnOnce(&mut Self) -> ExprId) -> Option<(Const, Type)> {
        self.known_now(at, infer).unwrap_or_else(|read| {
            self.not_constant(need, read);
            None
        })
    }

    pub fn not_constant(&mut self, need: Need, RuntimeRead(at, variable): RuntimeRead) {
        let Variable { name, ty, .. } = *self.queries.variable(variable);
        let is_matched = self.flow.type_arms.iter().any(|(subject, _)| *subject == Some(variable));
        self.report(at, ComptimeError::ReadsVariable { need, name, ty, is_matched });
    }

    pub fn reads_literal_variable(&self, source: SourceId) -> bool {
        let entity = match self.source(source) {
            Form::Local { binder } => self.queries.bound(self.env.scope, binder.0),
            Form::Unbound { name } => self.queries.visible_entity(self.env.scope, name.name),
            _ => return self.env.any_child(source, |child| self.reads_literal_variable(child)),
        };
        matches!(entity, Some(Entity::Variable(id)) if self.queries.variable(id).may_be_literal())
    }

    /// The value of an expression in which any variable would be refused, so that one with a literal counts as that.
    fn without_variables(&mut self, source: SourceId, hint: Option<Type>) -> ExprId {
        let want = match hint {
            _ if self.reads_literal_variable(source) => {
                Want::Offer(Offer { takes_variables: true, ..self.offer(Want::Any, hint.unwrap_or(Type::S64)) })
            }
            Some(hint) => Want::Hint(hint),
            None => Want::Any,
        };
        self.value(source, want)
    }

    fn any_integer(&mut self, source: SourceId) -> ExprId {
        let node = self.without_variables(source, self.env.needs_context(source).then_some(Type::S64));
        let is_integer = self.ty(node) == Type::INT_LITERAL || self.types().is_int(self.ty(node));
        if is_integer { node } else { self.coerce(node, Type::S64, Reason::None) }
    }

    pub fn comptime_int(&mut self, source: SourceId) -> Result<Option<i128>, RuntimeRead> {
        let known = self.known_now(self.source_span(source), |this| this.any_integer(source))?;
        Ok(known.and_then(|(value, _)| value.as_int()))
    }

    pub fn required_int(&mut self, source: SourceId, need: Need) -> Option<i128> {
        self.required(self.source_span(source), need, |this| this.any_integer(source))?.0.as_int()
    }

    pub fn required_as(&mut self, source: SourceId, ty: Type, need: Need) -> Option<Const> {
        let fitted = |this: &mut Self| {
            let node = this.value(source, Want::Hint(ty));
            this.fitted_constant(node, ty, Reason::None)
        };
        Some(self.required(self.source_span(source), need, fitted)?.0)
    }

    pub fn required_string(&mut self, source: SourceId, need: Need) -> Option<Bytes> {
        let (value, _) =
            self.required(self.source_span(source), need, |this| this.check(source, Type::STRING, Reason::None))?;
        Some(value.as_string().unwrap_or_else(|| Bytes::new("")))
    }

    /// Like `coerce`, except that an integer constant of any type converts to an integer type that its value fits.
    fn fitted_constant(&mut self, node: ExprId, ty: Type, reason: Reason) -> ExprId {
        match (self.known_int(node), self.types().int_range(ty)) {
            (Some(value), Some((least, greatest)))
                if self.types().is_int(ty) && (least..=greatest).contains(&value) =>
            {
                self.integral(self.span(node), ty, value)
            }
            _ => self.coerce(node, ty, reason),
        }
    }

    /// The argument for the compile-time parameter `param`, whose type is `ty` if that is known.
    pub fn comptime_argument(&mut self, argument: Argument, ty: Option<Type>, param: Ident) -> Option<(Const, Type)> {
        let need = Need::Argument(param.name);
        let fit =
            |this: &mut Self, node| ty.map_or(node, |ty| this.fitted_constant(node, ty, Reason::Parameter(param.span)));
        match argument {
            Argument::Source(source) if ty == Some(Type::TYPE) => match self.type_expr(source) {
                Type::ERROR => None,
                ty => Some((Const::of_type(ty), Type::TYPE)),
            },
            Argument::Source(source) => self.required(self.source_span(source), need, |this| {
                let node = this.without_variables(source, ty);
                fit(this, node)
            }),
            Argument::Node(_) | Argument::Omitted(_) => {
                let node = self.argument_value(argument, Want::Any);
                let node = fit(self, node);
                if self.known(node).is_none() && !self.is_poison(node) {
                    self.report(self.span(node), ComptimeError::NotKnown(need));
                }
                Some((self.known(node)?, self.ty(node)))
            }
        }
    }
}
