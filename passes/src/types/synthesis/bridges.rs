//! Start-up code, and the bridges from the runtime to `main` and from C to an export.

use super::Compose;
use sx_ir::languages::typed::Expr;
use sx_ir::{Conversion, Global, Instance, Role, Span, Type};

/// Sets the global to what `function` returns, or else to its type's default.
pub fn store_result(cx: &mut impl Compose, instance: Instance, global: Global, ty: Type, function: Option<Instance>) {
    cx.define(instance, |cx, at, _| {
        let target = cx.add(at, ty, Expr::Global { global });
        let value = match function {
            Some(function) => cx.call_exactly(at, function, &[]),
            None => cx.shared_default(at, ty),
        };
        cx.add(at, Type::VOID, Expr::Assign { target, value })
    });
}

pub fn call_in_turn(cx: &mut impl Compose, instance: Instance, functions: &[Instance]) {
    cx.define(instance, |cx, at, _| {
        let calls: Vec<_> = functions.iter().map(|&function| cx.call_exactly(at, function, &[])).collect();
        cx.block_of(at, Type::VOID, &calls, None)
    });
}

/// Calls an exported function, taking and giving each of its `[:0]u8` as a pointer.
pub fn entry_for_c(cx: &mut impl Compose, instance: Instance, function: Instance, params: &[Type]) {
    cx.define(instance, |cx, at, mut args| {
        for (arg, _) in args.iter_mut().zip(params).filter(|&(_, &ty)| ty == Type::C_STRING) {
            let text = cx.call_runtime(at, Role::FromCString, &[*arg]);
            *arg = cx.converted(Conversion::Same, text, Type::C_STRING);
        }
        let call = cx.call_exactly(at, function, &args);
        if cx.ty(call) == Type::C_STRING { cx.part(at, call, 0) } else { call }
    });
}

/// Calls `main` as an `(s32, !)`, whichever signature it has. The runtime asks for that at `at`.
pub fn bridge_to_main(cx: &mut impl Compose, instance: Instance, main: Instance, at: Span) {
    cx.define(instance, |cx, _, _| {
        let call = cx.call_exactly(at, main, &[]);
        let status = cx.passing_error_on(call);
        if cx.types().is_int(cx.ty(status)) {
            return cx.scalar_cast(status, Type::S32);
        }
        let zero = cx.integral(at, Type::S32, 0);
        cx.after(&[status], zero)
    });
}
