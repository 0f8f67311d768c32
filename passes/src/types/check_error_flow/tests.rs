use crate::emit::Build;
use crate::emit::handwritten::{Handwritten, typed};
use sx_ir::languages::marked::{Expr, ExprId, Tree};
use sx_ir::{Binding, Body, Const, LocalKind, Type, TypeKind, When};

/// Statements about the `v` and `err` of `v, err := f();`.
struct Parts {
    failed: ExprId,
    other: ExprId,
    read: ExprId,
    leave: ExprId,
    set_value: ExprId,
    clear_error: ExprId,
}

fn accepts(statements: impl FnOnce(&mut Handwritten<Tree>, Parts) -> Vec<ExprId>) -> bool {
    let mut f = Handwritten::new(Tree::new(Body::default()));
    let failable = f.types_mut().intern(TypeKind::Failable { value: Type::S64, set: Type::ANY_TAG });
    let [(v, value), (err, error)] =
        [("v", Type::S64), ("err", Type::ANY_TAG)].map(|(name, ty)| f.named(name, ty, LocalKind::Variable));
    let unpack =
        Expr::Unpack { values: f.tree.list(&[Binding(v)]), error: Binding(err), value: f.invoke("f", &[], failable) };
    let [zero, clear] = [Type::S64, Type::ANY_TAG].map(|ty| f.constant(typed(ty), Const::ZERO));
    let parts = Parts {
        failed: f.cast(Type::BOOL, error),
        other: f.invoke("other", &[], Type::BOOL),
        read: f.invoke("read", &[value], Type::BOOL),
        leave: f.tree.add(typed(Type::NEVER), Expr::Return { value: None }),
        set_value: f.store(value, zero),
        clear_error: f.store(error, clear),
    };
    let steps = [vec![f.tree.add(typed(Type::VOID), unpack)], statements(&mut f, parts)].concat();
    f.tree.root = f.sequence(typed(Type::VOID), &steps);
    super::run(&f.tree, &mut f.context);
    f.titles().is_empty()
}

fn forever(f: &mut Handwritten<Tree>, steps: &[ExprId]) -> ExprId {
    let (exit, next) = (f.body().new_label(), f.body().new_label());
    let (condition, body) = (f.truth(typed(Type::BOOL), true), f.sequence(typed(Type::VOID), steps));
    f.tree.add(typed(Type::NEVER), Expr::While { exit, next, condition, body })
}

#[test]
fn a_guard_must_leave_or_supply_the_value() {
    assert!(!accepts(|_, p| vec![p.read]));
    assert!(!accepts(|f, p| vec![f.when(p.failed, p.other), p.read]));
    assert!(accepts(|f, p| vec![f.when(p.failed, p.leave), p.read]));
    assert!(accepts(|f, p| vec![f.when(p.failed, p.set_value), p.read]));
}

#[test]
fn conditions_are_followed() {
    let at = typed(Type::BOOL);
    assert!(accepts(|f, p| vec![f.any(at, &[p.other, p.failed, p.read])]));
    assert!(!accepts(|f, p| vec![f.all(at, &[p.failed, p.read])]));
    for is_or in [true, false] {
        let guarded = |f: &mut Handwritten<Tree>, p: Parts| {
            let guard = if is_or { f.any(at, &[p.failed, p.other]) } else { f.all(at, &[p.failed, p.other]) };
            let clear = f.not(guard);
            vec![f.when(clear, p.read)]
        };
        assert_eq!(accepts(guarded), is_or);
    }
}

#[test]
fn a_changed_error_proves_nothing() {
    assert!(!accepts(|f, p| vec![p.clear_error, f.when(p.failed, p.leave), p.read]));
    assert!(accepts(|f, p| vec![f.when(p.failed, p.leave), p.clear_error, p.read]));
    for is_changed in [true, false] {
        let checked_read = |f: &mut Handwritten<Tree>, p: &Parts| f.any(typed(Type::BOOL), &[p.failed, p.read]);
        let later = |p: &Parts| if is_changed { p.clear_error } else { p.other };
        let looping = |f: &mut Handwritten<Tree>, p| {
            let read = checked_read(f, &p);
            vec![forever(f, &[read, later(&p)])]
        };
        let deferred = |f: &mut Handwritten<Tree>, p| {
            let body = checked_read(f, &p);
            vec![f.tree.add(typed(Type::VOID), Expr::Cleanup { when: When::Always, binding: None, body }), later(&p)]
        };
        assert_eq!((accepts(looping), accepts(deferred)), (!is_changed, !is_changed));
    }
}
