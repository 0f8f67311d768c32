//! Closures that borrow what they call, and so have nothing for `free` to give back.
//!
//! A function pointer becomes a closure by standing in as its environment. A closure that cannot fail becomes one that
//! may by keeping its environment, which starts with its function, or else by having that function stand in.

use super::Compose;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{CompareOp, Const, Conversion, Instance, Span, Type};

/// The functions that turn a closure which cannot fail into one that may.
#[derive(Clone, Copy)]
pub struct Widening {
    /// Takes the one closure, and gives the other.
    pub widen: Instance,
    /// Its environment is the function of a closure that has none.
    pub through_function: Instance,
    /// Its environment is that of the closure.
    pub through_environment: Instance,
    /// What calls a function pointer, in a closure of the old type and of the new one.
    pub promoted_before: Instance,
    pub promoted_after: Instance,
    /// Calls a copy of the closure on the heap. It is for one that a program has put together by hand.
    pub wrapper: Instance,
}

pub fn widening(cx: &mut impl Compose, functions: Widening, from: Type, to: Type) {
    cx.define(functions.through_function, |cx, at, mut args| {
        let words = [args.remove(0), null(cx, at)];
        let closure = cx.record(at, from, words.into_iter().enumerate());
        cx.call_any(at, closure, args, false)
    });
    cx.define(functions.through_environment, |cx, at, mut args| {
        let environment = args.remove(0);
        let words = [first_word(cx, at, environment), environment];
        let closure = cx.record(at, from, words.into_iter().enumerate());
        cx.call_any(at, closure, args, false)
    });
    cx.define(functions.widen, |cx, at, args| {
        let (function, environment) = (cx.part(at, args[0], 0), cx.part(at, args[0], 1));
        let cases = [
            ([function, cx.address_of_function(at, functions.promoted_before)], functions.promoted_after, environment),
            ([environment, null(cx, at)], functions.through_function, function),
            ([first_word(cx, at, environment), function], functions.through_environment, environment),
        ];
        let captures = cx.list(&args);
        let mut widened = cx.add(at, to, Expr::Closure { function: functions.wrapper, captures });
        for ([left, right], entry, held) in cases.into_iter().rev() {
            let condition = cx.compare_scalars(at, CompareOp::Equal, left, right);
            let words = [cx.address_of_function(at, entry), held];
            let then = cx.record(at, to, words.into_iter().enumerate());
            widened = cx.add(at, to, Expr::If { condition, then, otherwise: Some(widened) });
        }
        widened
    });
}

/// The environment of a closure, or null if its function is one of the `borrowers`.
pub fn owned_environment(cx: &mut impl Compose, at: Span, closure: ExprId, borrowers: &[Instance]) -> ExprId {
    let mut setup = Vec::new();
    let closure = cx.share(closure, &mut setup);
    let (function, environment) = (cx.part(at, closure, 0), cx.part(at, closure, 1));
    let mut condition = cx.boolean(at, false);
    for &borrower in borrowers {
        let borrower = cx.address_of_function(at, borrower);
        let is_this_one = cx.compare_scalars(at, CompareOp::Equal, function, borrower);
        condition = cx.either(at, condition, is_this_one);
    }
    let choice = Expr::If { condition, then: null(cx, at), otherwise: Some(environment) };
    let owned = cx.add_over(&[condition], at, Type::RAW_POINTER, choice);
    cx.after(&setup, owned)
}

fn null(cx: &mut impl Compose, at: Span) -> ExprId {
    cx.constant(at, Type::RAW_POINTER, Const::ZERO)
}

fn first_word(cx: &mut impl Compose, at: Span, environment: ExprId) -> ExprId {
    let words = cx.types_mut().pointer(Type::RAW_POINTER);
    let pointer = cx.converted(Conversion::Same, environment, words);
    cx.add(at, Type::RAW_POINTER, Expr::Deref { pointer })
}
