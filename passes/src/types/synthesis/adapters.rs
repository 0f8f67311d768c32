//! The small functions that let one function be called as if it had another type.

use super::Compose;
use sx_ir::languages::typed::Expr;
use sx_ir::{Const, Conversion, Instance, Name, Type, TypeKind};

/// Calls `callee`, or else the function or closure of type `from` that is in the adapter's environment.
pub fn adapter(cx: &mut impl Compose, instance: Instance, callee: Option<Const>, from: Type, has_environment: bool) {
    cx.define(instance, |cx, at, mut args| {
        let environment = has_environment.then(|| args.remove(0));
        let function = match (callee, environment, cx.types().kind(from)) {
            (Some(callee), ..) => cx.constant(at, from, callee),
            (None, Some(pointer), TypeKind::Function(_)) => cx.converted(Conversion::Same, pointer, from),
            (None, ..) => {
                cx.set_environment(&[from]);
                cx.add(at, from, Expr::Capture { name: Name::new("adapted"), index: 0 })
            }
        };
        cx.call_any(at, function, args, false)
    });
}

/// Calls a method of an impl for `target`. Each argument that `is_erased` arrives as a `*void`.
pub fn method_adapter(
    cx: &mut impl Compose,
    instance: Instance,
    method: Instance,
    params: &[Type],
    target: Type,
    is_erased: &[bool],
) {
    cx.define(instance, |cx, at, mut args| {
        let pointer_type = cx.types_mut().pointer(target);
        for position in (0..args.len()).filter(|&position| is_erased[position]) {
            let pointer = cx.converted(Conversion::Same, args[position], pointer_type);
            args[position] =
                if params[position] == pointer_type { pointer } else { cx.add(at, target, Expr::Deref { pointer }) };
        }
        cx.call_exactly(at, method, &args)
    });
}
