//! Warns when a function returns something that points into its own frame, and refuses to let a tail call take it.

use super::referents::{Referents, Storage};
use crate::Context;
use crate::types::check_tail_calls::refusal;
use sx_ir::languages::coerced::{Expr, ExprId, Tree};
use sx_ir::{Code, Diagnostic, Program, Span, TypeKind, Typed};

pub fn check(tree: &Tree, referents: &Referents, context: &mut Context, result: ExprId) {
    for reference in frame_references(tree, referents, &context.program, result) {
        context.report(warning(context, reference));
    }
}

pub fn check_tail_argument(tree: &Tree, referents: &Referents, context: &mut Context, argument: ExprId) {
    for Reference { at, owner, origin } in frame_references(tree, referents, &context.program, argument) {
        let diagnostic = refusal(at.span, &format!("an argument points to {owner}, which the call would overwrite"))
            .hint("pass the value itself, keep it in a function further out, or remove `#tail`");
        context.report(with_origin(diagnostic, origin));
    }
}

/// A value that points into the frame, and what it points to.
struct Reference {
    at: Typed,
    owner: String,
    origin: Span,
}

fn frame_references(tree: &Tree, referents: &Referents, program: &Program, value: ExprId) -> Vec<Reference> {
    let (mut found, mut waiting) = (Vec::new(), vec![value]);
    while let Some(node) = waiting.pop() {
        match tree[node] {
            Expr::Block { value: Some(part), .. } | Expr::Wrap { payload: part } => waiting.push(part),
            Expr::If { then, otherwise, .. } => waiting.extend(otherwise.into_iter().chain([then])),
            Expr::Match { arms, otherwise, .. } => {
                waiting.extend(tree[arms].iter().map(|arm| arm.body).chain(otherwise))
            }
            _ if let Some(storage) = referents.of(node, program) => {
                let locals = &tree.tables.locals;
                let (owner, origin) = match storage {
                    Storage::Variable(local) => (format!("`{}`", locals[local].name), locals[local].span),
                    Storage::Temporary(span) => ("a temporary".into(), span),
                    Storage::Constant(_) | Storage::Text(_) => continue,
                };
                found.push(Reference { at: tree.at(node), owner, origin });
            }
            Expr::Record { .. } | Expr::Array { .. } => tree.for_each_in_expr(node, &mut |part| waiting.push(part)),
            _ => {}
        }
    }
    found
}

fn with_origin(diagnostic: Diagnostic, origin: Span) -> Diagnostic {
    if diagnostic.primary.span.contains(origin) {
        diagnostic
    } else {
        diagnostic.related(origin, "it lives in this function")
    }
}

fn warning(context: &Context, Reference { at: result, owner, origin }: Reference) -> Diagnostic {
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
    with_origin(Diagnostic::new(Code::DanglingAddress, result.span, title).hint(hint), origin)
}
