//! `f(cast(type) value)` with a run-time `type`, which calls a late function that chooses the instance.

use super::{Argument, Arguments};
use crate::queries::{Late, LateArg, LateCall};
use crate::types::diagnose::Reason;
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use std::rc::Rc;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, DefId, Known, Name, Span, Type};

impl Infer<'_, '_> {
    /// `None` unless an argument is `cast(type) value` with a run-time `type`.
    pub fn call_by_held_type(&mut self, at: Span, template: DefId, args: &Arguments, want: Want) -> Option<ExprId> {
        let cast = |&argument: &Argument| {
            let Argument::Source(source) = argument else { return None };
            let Form::Cast { ty, value } = self.source(source) else { return None };
            Some((self.run_time_type(ty)?, value))
        };
        let casts: Vec<_> = args.items.iter().map(cast).collect();
        let (key, _) = *casts.iter().flatten().next()?;
        let (mut passed, mut late_args, mut probe) =
            (vec![key], Vec::new(), Arguments { items: Vec::new(), ..args.clone() });
        for (&argument, cast) in args.items.iter().zip(casts) {
            let node = match cast {
                Some((_, value)) => self.check(value, Type::ANY, Reason::None),
                None => self.argument_value(argument, Want::Any),
            };
            let kind = match (cast, self.known(node)) {
                (Some(_), _) => LateArg::Held,
                (None, Some(value)) => LateArg::Constant(value, self.ty(node)),
                (None, None) => LateArg::Passed,
            };
            if !matches!(kind, LateArg::Constant(..)) {
                passed.push(node);
            }
            late_args.push(kind);
            probe.items.push(Argument::Node(node));
        }
        if passed.iter().any(|&node| self.is_poison(node)) {
            return Some(self.poison(at));
        }
        let result =
            self.result_whatever_is_held(at, template, probe, &late_args).or(self.hint(want)).unwrap_or(Type::VOID);
        let name = Name::new(&format!("{}(cast)", self.queries.full_name(template)));
        let result = self.queries.with_own_set(result, name, at);
        let subject = self.variable_of(key);
        let arm = self.flow.type_arms.iter().rfind(|(matched, _)| *matched == subject);
        let filter = arm.map(|(_, filter)| filter.clone()).unwrap_or_default();
        let call = LateCall {
            callee: Const::new(Known::Template(template)),
            args: late_args,
            has_receiver: args.has_receiver,
            filter,
        };
        Some(self.call_late(at, Late::Call(Rc::new(call)), name, &passed, result))
    }

    /// Works out the callee's result with errors in the place of the held values, which hides all that depends on them.
    fn result_whatever_is_held(
        &mut self,
        at: Span,
        template: DefId,
        mut args: Arguments,
        kinds: &[LateArg],
    ) -> Option<Type> {
        let (had_errors, reported) = (self.draft.has_errors, self.queries.mark());
        for (argument, _) in args.items.iter_mut().zip(kinds).filter(|(_, kind)| matches!(kind, LateArg::Held)) {
            *argument = Argument::Node(self.poison(at));
        }
        let result = self.result_regardless(at, template, args);
        self.draft.has_errors = had_errors || self.queries.has_errors_since(reported);
        result
    }

    pub fn call_late(&mut self, at: Span, late: Late, name: Name, args: &[ExprId], result: Type) -> ExprId {
        let params: Vec<_> = args.iter().map(|&arg| self.ty(arg)).collect();
        let function = self.queries.late_function(late, name, at, self.env.scope, &params, result);
        let callee = self.add(at, self.queries.function(function).signature, Expr::Instance { instance: function });
        let list = self.list(args);
        self.add_over(args, at, result, Expr::Call { callee, args: list })
    }
}
