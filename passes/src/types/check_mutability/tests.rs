use crate::emit::Build;
use crate::emit::handwritten::{Handwritten, typed};
use sx_ir::languages::coerced::{Expr, ExprId, Tree};
use sx_ir::{Body, Const, LocalKind, Type};

fn titles(statements: impl FnOnce(&mut Handwritten<Tree>) -> Vec<ExprId>) -> String {
    let mut f = Handwritten::new(Tree::new(Body::default()));
    let steps = statements(&mut f);
    f.tree.root = f.sequence(typed(Type::VOID), &steps);
    super::run(&f.tree, &mut f.context);
    f.titles().join("; ")
}

#[test]
fn only_the_parts_of_a_loop_element_are_writable_also_by_way_of_a_temporary() {
    let found = titles(|f| {
        let (mut steps, pointer) = (Vec::new(), f.types_mut().pointer(Type::STRING));
        let pointer = f.named("e", pointer, LocalKind::Element).1;
        let element = f.deref(Type::STRING, pointer);
        for place in [element, f.field(element, 1)] {
            let address = f.address(place);
            let address = f.temporary(&mut steps, address);
            let pinned = f.deref(f.ty(place), address);
            steps.extend([place, pinned].map(|target| f.store(target, place)));
        }
        steps
    });
    assert_eq!(found, ["`e` names the element of its loop, so it cannot be assigned"; 2].join("; "));
}

#[test]
fn a_literal_is_followed_through_a_variable_unless_that_is_assigned() {
    for (is_assigned, expected) in [(false, "the bytes of a constant string cannot be changed"), (true, "")] {
        let found = titles(|f| {
            let (local, base) = f.named("s", Type::STRING, LocalKind::Variable);
            let (literal, index) = (f.constant(typed(Type::STRING), Const::string("abc")), f.s64(typed(Type::S64), 0));
            let (byte, copy) =
                (f.tree.add(typed(Type::U8), Expr::Index { base, index }), f.invoke("copy", &[base], Type::STRING));
            vec![f.declare(local, literal), if is_assigned { f.store(base, copy) } else { copy }, f.store(byte, byte)]
        });
        assert_eq!(found, expected);
    }
}

#[test]
fn returning_the_address_of_a_local_warns_but_not_of_what_it_points_to() {
    let found = titles(|f| {
        let pointer = f.named("p", Type::RAW_POINTER, LocalKind::Variable).1;
        let returned = [pointer, f.deref(Type::VOID, pointer)].map(|place| Some(f.address(place)));
        returned.map(|value| f.tree.add(typed(Type::NEVER), Expr::Return { value })).into()
    });
    assert_eq!(found, "this returns the address of `p`, which is gone once the function returns");
}
