//! Moves an expression from a compile-time draft into the function around it, so that it need not be inferred again.

use super::Draft;
use rustc_hash::{FxHashMap, FxHashSet};
use sx_ir::languages::typed::{Copier, Expr, ExprId, Tree};
use sx_ir::{Binding, Label, Local};

impl Draft {
    /// A copy of `node` of the draft `from`, with each of that draft's stand-ins replaced by a node of this one.
    pub fn graft(&mut self, from: &Draft, node: ExprId, replacements: FxHashMap<Local, ExprId>) -> ExprId {
        let (locals, labels) = Default::default();
        let baked = from.baked_temporaries.iter().copied().collect();
        Graft { to: &mut self.tree, replacements, baked, locals, labels }.copy_expr(&from.tree, node)
    }
}

struct Graft<'a> {
    to: &'a mut Tree,
    replacements: FxHashMap<Local, ExprId>,
    baked: FxHashSet<ExprId>,
    locals: FxHashMap<Local, Local>,
    labels: FxHashMap<Label, Label>,
}

impl Copier for Graft<'_> {
    fn destination(&mut self) -> &mut Tree {
        self.to
    }

    fn copy_expr(&mut self, from: &Tree, node: ExprId) -> ExprId {
        match from[node] {
            Expr::Local { local } if let Some(&replacement) = self.replacements.get(&local) => replacement,
            // In a function, a temporary lasts long enough.
            Expr::Deref { pointer }
                if self.baked.contains(&node)
                    && let Expr::Allocate { value, .. } = from[pointer] =>
            {
                self.copy_expr(from, value)
            }
            _ => self.rebuild_expr(from, node),
        }
    }

    fn copy_local(&mut self, from: &Tree, local: Local) -> Local {
        *self.locals.entry(local).or_insert_with(|| self.to.tables.locals.push(from.tables.locals[local]))
    }

    fn copy_binding(&mut self, from: &Tree, Binding(local): Binding) -> Binding {
        Binding(self.copy_local(from, local))
    }

    fn copy_label(&mut self, _: &Tree, label: Label) -> Label {
        *self.labels.entry(label).or_insert_with(|| self.to.tables.new_label())
    }
}
