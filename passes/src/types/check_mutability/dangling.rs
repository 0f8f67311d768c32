//! Warns when a function returns something that points into its own frame.

use super::referents::{Referents, Storage};
use crate::Context;
use sx_ir::languages::coerced::{Expr, ExprId, Tree};
use sx_ir::{Code, Diagnostic, TypeKind, Typed};

pub fn check(tree: &Tree, referents: &Referents, context: &mut Context, result: ExprId) {
    let mut check_part = |part| check(tree, referents, context, part);
    match tree[result] {
        Expr::Block { value: Some(part), .. } | Expr::Wrap { payload: part } => check_part(part),
        Expr::If { then, otherwise, .. } => otherwise.into_iter().chain([then]).for_each(check_part),
        Expr::Match { arms, otherwise, .. } => {
            tree[arms].iter().map(|arm| arm.body).chain(otherwise).for_each(check_part)
        }
        _ if let Some(storage) = referents.of(result, &context.program) => {
            context.diagnostics.extend(warning(tree, context, tree.at(result), storage));
        }
        Expr::Record { .. } | Expr::Array { .. } => {
            tree.for_each_in_expr(result, &mut |part| check(tree, referents, context, part));
        }
        _ => {}
    }
}

fn warning(tree: &Tree, context: &Context, result: Typed, storage: Storage) -> Option<Diagnostic> {
    let (owner, origin) = match storage {
        Storage::Variable(local) => (format!("`{}`", tree.tables.locals[local].name), tree.tables.locals[local].span),
        Storage::Temporary(span) => ("a temporary".into(), span),
        Storage::Constant(_) | Storage::Text(_) => return None,
    };
    let (what, hint) = match context.program.types.kind(result.ty) {
        TypeKind::Protocol => (
            "a protocol value that borrows",
            "`xx` borrows a variable but copies any other value to the heap, so apply it to a literal or a call",
        ),
        TypeKind::Slice(_) | TypeKind::String | TypeKind::CString => {
            ("a slice of", "return the array itself, or take its memory from `alloc_slice`")
        }
        _ => ("the address of", "return the value itself, or take its memory from an allocator"),
    };
    let title = format!("this returns {what} {owner}, which is gone once the function returns");
    let diagnostic = Diagnostic::new(Code::DanglingAddress, result.span, title).hint(hint);
    Some(if result.span.contains(origin) {
        diagnostic
    } else {
        diagnostic.related(origin, "it lives in this function")
    })
}
