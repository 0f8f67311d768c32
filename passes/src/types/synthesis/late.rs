//! The functions that choose what to do by a run-time type or tag.

use super::Compose;
use crate::queries::{Late, LateArg, LateCall};
use sx_ir::languages::typed::{Arm, Case, Expr, ExprId};
use sx_ir::{Bytes, CompareOp, Const, Conversion, Instance, Known, Pattern, Span, Type};

/// A match of the first parameter against `keys`.
pub fn late_body(cx: &mut impl Compose, instance: Instance, late: &Late, keys: &[Const]) {
    cx.define(instance, |cx, at, params| {
        let mut arms = Vec::new();
        for &key in keys {
            let value = case(cx, at, late, key, &params);
            let value = cx.result_from(value);
            let cases = cx.list(&[Case { span: at, pattern: Pattern::Value(key) }]);
            arms.push(Arm { cases, binding: None, body: cx.returning(at, value) });
        }
        let otherwise = match late {
            Late::Call(_) => cx.trap(at, "the `Any` does not hold a value of the type that it is cast to"),
            Late::TagName => cx.string(at, Bytes::new("")),
            Late::TypeName | Late::SizeOf | Late::AlignOf => cx.fact_about(at, late, Type::VOID),
        };
        let otherwise = Some(cx.returning(at, otherwise));
        let subject = if let Late::Call(call) = late { key_if_all_hold_it(cx, at, call, &params) } else { params[0] };
        let arms = cx.list(&arms);
        cx.add(at, Type::NEVER, Expr::Match { subject, arms, otherwise, needs_value: false })
    });
}

/// The key, or `void`, which no case takes, if a value does not hold that type.
fn key_if_all_hold_it(cx: &mut impl Compose, at: Span, call: &LateCall, params: &[ExprId]) -> ExprId {
    let passed = call.args.iter().filter(|arg| !matches!(arg, LateArg::Constant(..))).zip(&params[1..]);
    let mut condition = cx.boolean(at, true);
    for (_, &value) in passed.filter(|(arg, _)| matches!(arg, LateArg::Held)) {
        let held = cx.part(at, value, 0);
        let holds_it = cx.compare_scalars(at, CompareOp::Equal, held, params[0]);
        condition = cx.both(at, condition, holds_it);
    }
    let none = cx.type_node(at, Type::VOID);
    cx.add(at, Type::TYPE, Expr::If { condition, then: params[0], otherwise: Some(none) })
}

fn case(cx: &mut impl Compose, at: Span, late: &Late, key: Const, params: &[ExprId]) -> ExprId {
    let ty = key.as_type().unwrap_or(Type::VOID);
    let call = match (late, key.known()) {
        (Late::Call(call), _) => call,
        (_, Known::Tag(tag)) => return cx.string(at, Bytes::new(tag.as_str())),
        _ => return cx.fact_about(at, late, ty),
    };
    let mut passed = params[1..].iter().copied();
    let argument = |arg: &LateArg| match *arg {
        LateArg::Constant(value, ty) => Some(cx.constant(at, ty, value)),
        LateArg::Passed => passed.next(),
        LateArg::Held => passed.next().map(|value| cx.converted(Conversion::Unbox, value, ty)),
    };
    let args = call.args.iter().filter_map(argument).collect();
    let callee = cx.constant(at, Type::COMPTIME, call.callee);
    cx.call_any(at, callee, args, call.has_receiver)
}
