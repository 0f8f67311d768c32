//! `f(cast(type) value)` with a run-time `type`, and the other functions that choose by a type or a tag.

use super::arguments::{Argument, Arguments};
use super::{Infer, Reason, SourceId, Want};
use crate::queries::{Entity, Late, LateArg, LateCall};
use std::rc::Rc;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Arm, Case, Expr, ExprId};
use sx_ir::{Bytes, CompareOp, Const, Conversion, DefId, Instance, Known, Name, Pattern, Span, Type};

impl Infer<'_, '_> {
    /// The node of a `Type` value that is not known while compiling, if the expression is one.
    pub(super) fn run_time_type(&mut self, source: SourceId) -> Option<ExprId> {
        let may_be_value = matches!(
            self.source(source),
            Form::Local { .. }
                | Form::AutoCast { .. }
                | Form::Cast { .. }
                | Form::Deref { .. }
                | Form::Unwrap { .. }
                | Form::Unbound { .. }
                | Form::Global { .. }
                | Form::Call { .. }
                | Form::Field { .. }
                | Form::Index { .. }
                | Form::DotCall { .. }
        );
        let node = (may_be_value && self.reads_variable(source)).then(|| self.value(source, Want::Hint(Type::TYPE)))?;
        (self.ty(node) == Type::TYPE && self.known(node).is_none()).then_some(node)
    }

    pub(super) fn reads_variable(&self, source: SourceId) -> bool {
        match self.source(source) {
            Form::Local { binder } => {
                matches!(self.compiler.bound(self.env.scope, binder.0), Some(Entity::Variable(_)))
            }
            Form::Unbound { name } => self.compiler.visible(self.env.scope, name.name).is_some(),
            _ => self.any_child(source, |child| self.reads_variable(child)),
        }
    }

    /// `None` unless an argument is `cast(type) value` with a run-time `type`.
    pub(super) fn call_by_held_type(
        &mut self,
        at: Span,
        template: DefId,
        args: &Arguments,
        want: Want,
    ) -> Option<ExprId> {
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
            passed.extend((!matches!(kind, LateArg::Constant(..))).then_some(node));
            late_args.push(kind);
            probe.items.push(Argument::Node(node));
        }
        if passed.iter().any(|&node| self.is_poison(node)) {
            return Some(self.poison(at));
        }
        let result =
            self.result_whatever_is_held(at, template, probe, &late_args).or(self.hint(want)).unwrap_or(Type::VOID);
        let name = Name::new(&format!("{}(cast)", self.compiler.items.defs[template].full_name));
        let result = self.with_own_set(result, name, at);
        let subject = self.variable_of(key);
        let filter = self
            .draft
            .type_arms
            .iter()
            .rfind(|(matched, _)| *matched == subject)
            .map(|(_, filter)| filter.clone())
            .unwrap_or_default();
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
        let (had_errors, reported) = (self.draft.has_errors, self.compiler.context.diagnostics.len());
        for (argument, _) in args.items.iter_mut().zip(kinds).filter(|(_, kind)| matches!(kind, LateArg::Held)) {
            *argument = Argument::Node(self.poison(at));
        }
        let result = self.result_regardless(at, template, args);
        self.draft.has_errors = had_errors || self.compiler.context.has_errors_since(reported);
        result
    }

    pub(super) fn call_late(&mut self, at: Span, late: Late, name: Name, args: &[ExprId], result: Type) -> ExprId {
        let params: Vec<_> = args.iter().map(|&arg| self.ty(arg)).collect();
        let function = self.compiler.late_function(late, name, at, self.env.scope, &params, result);
        let callee = self.add(
            at,
            self.compiler.context.program.functions[function].signature,
            Expr::Instance { instance: function },
        );
        let list = self.draft.tree.list(args);
        self.add_over(args, at, result, Expr::Call { callee, args: list })
    }

    /// Builds a late function as a match of its first parameter against `keys`.
    pub(crate) fn late_body(&mut self, instance: Instance, late: &Late, keys: &[Const]) {
        let at = self.compiler.context.program.functions[instance].span;
        self.build(instance, |this, params| {
            let arm = |&key: &Const| {
                let value = this.late_case(at, late, key, &params);
                let value = this.as_result(value);
                Arm {
                    cases: this.draft.tree.list(&[Case { span: at, pattern: Pattern::Value(key) }]),
                    binding: None,
                    body: this.returning(at, value),
                }
            };
            let arms: Vec<_> = keys.iter().map(arm).collect();
            let otherwise = match late {
                Late::Call(_) => this.add(
                    at,
                    Type::NEVER,
                    Expr::Trap {
                        message: Bytes::new("the `Any` does not hold a value of the type that it is cast to"),
                    },
                ),
                Late::TagName => this.string(at, Bytes::new("")),
                Late::TypeName | Late::SizeOf | Late::AlignOf => {
                    this.late_case(at, late, Const::of_type(Type::VOID), &params)
                }
            };
            let otherwise = this.returning(at, otherwise);
            let subject =
                if let Late::Call(call) = late { this.key_if_all_hold_it(at, call, &params) } else { params[0] };
            let arms = this.draft.tree.list(&arms);
            this.add(at, Type::NEVER, Expr::Match { subject, arms, otherwise: Some(otherwise), needs_value: false })
        });
    }

    /// The key, or `void`, which no case takes, if a value does not hold that type.
    fn key_if_all_hold_it(&mut self, at: Span, call: &LateCall, params: &[ExprId]) -> ExprId {
        let passed = call.args.iter().filter(|arg| !matches!(arg, LateArg::Constant(..))).zip(&params[1..]);
        let mut condition = self.boolean(at, true);
        for (_, &value) in passed.filter(|(arg, _)| matches!(arg, LateArg::Held)) {
            let held = self.part(at, value, 0);
            let holds_it = self.compare(at, CompareOp::Equal, held, params[0]);
            condition = self.logical(at, true, condition, holds_it);
        }
        let none = self.type_node(at, Type::VOID);
        self.add(at, Type::TYPE, Expr::If { condition, then: params[0], otherwise: Some(none) })
    }

    fn late_case(&mut self, at: Span, late: &Late, key: Const, params: &[ExprId]) -> ExprId {
        let ty = key.as_type().unwrap_or(Type::VOID);
        let call = match (late, key.known()) {
            (Late::Call(call), _) => call,
            (_, Known::Tag(tag)) => return self.string(at, Bytes::new(tag.as_str())),
            _ => return self.describe_type(at, late, ty),
        };
        let mut passed = params[1..].iter().copied();
        let argument = |arg: &LateArg| match *arg {
            LateArg::Constant(value, ty) => Some(self.constant(at, ty, value)),
            LateArg::Passed => passed.next(),
            LateArg::Held => passed.next().map(|value| self.converted(Conversion::Unbox, value, ty)),
        };
        let args = Arguments { has_receiver: call.has_receiver, ..call.args.iter().filter_map(argument).collect() };
        let callee = self.constant(at, Type::COMPTIME, call.callee);
        self.call_node(at, callee, args, Want::Result)
    }
}
