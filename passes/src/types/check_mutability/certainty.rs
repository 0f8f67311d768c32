//! Which assignments and calls run whenever their function does.

use rustc_hash::FxHashSet;
use sx_ir::Type;
use sx_ir::languages::coerced::{Expr, ExprId, Tree};

/// The target of each such assignment, and the callee of each such call.
pub fn certain_steps(tree: &Tree) -> FxHashSet<ExprId> {
    let mut found = FxHashSet::default();
    follow(tree, tree.root, &mut found);
    found
}

/// Returns whether what comes after the node is certain to run too.
fn follow(tree: &Tree, node: ExprId, found: &mut FxHashSet<ExprId>) -> bool {
    let step = match tree[node] {
        Expr::Assign { target: step, .. } | Expr::Call { callee: step, .. } => Some(step),
        Expr::Block { .. } | Expr::Let { .. } | Expr::Return { .. } => None,
        _ => return !may_leave(tree, node),
    };
    let mut goes_on = true;
    tree.for_each_in_expr(node, &mut |child| goes_on = goes_on && follow(tree, child, found));
    if goes_on {
        found.extend(step);
    }
    goes_on && tree.at(node).ty != Type::NEVER
}

fn may_leave(tree: &Tree, node: ExprId) -> bool {
    let mut leaves = tree.at(node).ty == Type::NEVER || matches!(tree[node], Expr::Try { .. });
    tree.for_each_in_expr(node, &mut |child| leaves = leaves || may_leave(tree, child));
    leaves
}
