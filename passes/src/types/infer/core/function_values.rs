//! Functions and closures as values, and the conversions between their types.

use crate::types::diagnose::CallError;
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::synthesis;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Conversion, Instance, Known, Linkage, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// A constant that is about to become a run-time value, of which only the type is known from then on.
    pub fn escaping(&mut self, node: ExprId) -> ExprId {
        let (at, ty) = (self.span(node), self.ty(node));
        match self.known(node).map(Const::known) {
            Some(Known::Tag(_)) if ty == Type::ANY_TAG => {
                self.add(at, ty, Expr::ErrorFlow { value: node, source: ty, target: ty })
            }
            Some(&Known::Function(instance)) => {
                let Some(instance) = self.with_sx_signature(at, instance) else { return self.poison(at) };
                let Some(header) = self.queries.header(instance) else { return self.poison(at) };
                self.queries.mention(instance);
                let node = self.constant(at, ty, Const::new(Known::Function(instance)));
                self.flowing_into(node, header.result, ty)
            }
            _ => node,
        }
    }

    /// `function` under the type `to`. The errors of `result` are from then on among those of anything of that type.
    pub fn flowing_into(&mut self, function: ExprId, result: Type, to: Type) -> ExprId {
        let shared = self.types().signature(to).map_or(Type::VOID, |signature| self.queries.result_of_shape(signature));
        match (self.types().failable(result), self.types().failable(shared)) {
            (Some((_, source)), Some((_, target))) if source != target => {
                self.add_over(&[function], self.span(function), to, Expr::ErrorFlow { value: function, source, target })
            }
            _ if self.ty(function) == to => function,
            _ => self.converted(Conversion::Same, function, to),
        }
    }

    /// A function, generic or closure under the function or closure type `to`.
    pub fn adapt(&mut self, node: ExprId, to: Type) -> Option<ExprId> {
        let (at, from, wanted) = (self.span(node), self.ty(node), self.types().signature(to)?);
        let is_closure = |this: &Self, ty| matches!(this.types().kind(ty), TypeKind::Closure(_));
        let callee = self.known(node).filter(|value| matches!(value.known(), Known::Function(_) | Known::Template(_)));
        if let Some(had) = self.types().signature(from) {
            let [had_error, wants_error] =
                [had, wanted].map(|signature| self.types().failable(signature.result).is_some());
            let is_same_value = self.types().succeed_alike(had.result, wanted.result) || had.result == Type::NEVER;
            if had.params != wanted.params
                || !is_same_value
                || (had_error && !wants_error)
                || (is_closure(self, from) && !is_closure(self, to))
            {
                return None;
            }
            if callee.is_none() && had_error && is_closure(self, from) == is_closure(self, to) {
                let result = self.queries.result_of_shape(had);
                return Some(self.flowing_into(node, result, to));
            }
        } else if callee.is_none() {
            return None;
        }
        if !is_closure(self, to) {
            let adapter = self.adapter(at, Some(callee?), from, to);
            return Some(self.constant(at, to, Const::new(Known::Function(adapter))));
        }
        let gains_only_a_slot =
            self.types().signature(from).map(|had| had.result) == self.types().failable(wanted.result).map(|it| it.0);
        if is_closure(self, from) && gains_only_a_slot {
            let widening = self.queries.widening(at, to, self.env.scope)?;
            return Some(self.direct_call(at, widening.widen, &[node], to));
        }
        let function = self.adapter(at, callee, from, to);
        if callee.is_none() && !is_closure(self, from) {
            // The function pointer itself serves as the environment, so nothing is allocated.
            let thunk = self.function_value(at, function);
            let words = [thunk, node].map(|pointer| self.converted(Conversion::Same, pointer, Type::RAW_POINTER));
            return Some(self.record(at, to, words.into_iter().enumerate()));
        }
        let captures = if callee.is_some() { self.list(&[]) } else { self.list(&[node]) };
        Some(self.add(at, to, Expr::Closure { function, captures }))
    }

    /// A function for the type `to` that calls `callee`, or else the value of type `from` in its environment.
    fn adapter(&mut self, at: Span, callee: Option<Const>, from: Type, to: Type) -> Instance {
        let mark = self.queries.mark();
        let adapter = self.queries.adapter(at, callee, from, to, self.env.scope);
        self.draft.has_errors |= self.queries.has_errors_since(mark);
        adapter
    }

    /// The function, or one that converts strings for it, so that a pointer to it has its declared type.
    fn with_sx_signature(&mut self, at: Span, instance: Instance) -> Option<Instance> {
        let (header, function) = (self.queries.header(instance)?, self.queries.function(instance));
        match function.linkage {
            Linkage::Foreign(foreign) if foreign.is_variadic => {
                self.report(at, CallError::VariadicCAsValue(function.name));
                None
            }
            Linkage::Foreign(_) if function.signature != header.ty => {
                Some(self.adapter(at, Some(Const::new(Known::Function(instance))), header.ty, header.ty))
            }
            _ => Some(instance),
        }
    }

    pub fn function_value(&mut self, at: Span, instance: Instance) -> ExprId {
        self.known_value(at, Type::COMPTIME, Const::new(Known::Function(instance)))
    }

    /// What `free` gives back for a closure. That is nothing, if it only borrows a function or another closure.
    pub fn owned_environment(&mut self, at: Span, closure: ExprId) -> ExprId {
        let ty = self.ty(closure);
        let Some(signature) = self.types().signature(ty) else { return self.poison(at) };
        let function = self.types_mut().function(signature.params, signature.result);
        let mut borrowers = vec![self.adapter(at, None, function, ty)];
        if let Some(widening) = self.queries.widening(at, ty, self.env.scope) {
            borrowers.extend([widening.promoted_after, widening.through_function, widening.through_environment]);
        }
        synthesis::owned_environment(self, at, closure, &borrowers)
    }
}
