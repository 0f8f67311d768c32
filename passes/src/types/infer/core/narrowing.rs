//! Tracks which optional variables are known to be present, so that they can be used as their payloads.

use crate::queries::{SourceId, VariableId};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use sx_ir::UnaryOp;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};

impl Infer<'_, '_> {
    /// Notes that the whole of a variable may be overwritten, and returns it.
    pub fn forget_narrowing(&mut self, place: ExprId) -> ExprId {
        let whole = self.unnarrowed(place);
        let variable = self.variable_of(whole);
        self.narrowed.retain(|&narrowed| Some(narrowed) != variable);
        whole
    }

    /// Narrows what is certain to be present when `condition` has that outcome.
    pub fn assume(&mut self, condition: ExprId, outcome: bool) {
        let mut waiting = vec![(condition, outcome)];
        while let Some((condition, outcome)) = waiting.pop() {
            match (self.form(condition), outcome) {
                (Expr::IsPresent { optional }, true) => {
                    let variable = self.variable_of(optional).filter(|variable| !self.narrowed.contains(variable));
                    self.narrowed.extend(variable);
                }
                (Expr::Unary { op: UnaryOp::Not, operand }, _) => waiting.push((operand, !outcome)),
                (Expr::And { left, right }, true) | (Expr::Or { left, right }, false) => {
                    waiting.extend([(left, outcome), (right, outcome)])
                }
                _ => {}
            }
        }
    }

    /// Joins the current path with another, on which `other` was narrowed.
    pub fn meet(&mut self, other: Vec<VariableId>, other_diverges: bool, this_diverges: bool) {
        if this_diverges {
            self.narrowed = other;
        } else if !other_diverges {
            self.narrowed.retain(|variable| other.contains(variable));
        }
    }

    /// Infers code that may not run, so that nothing that it proves holds afterwards.
    pub fn conditionally<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.narrowed.clone();
        let result = inside(self);
        self.meet(before, false, false);
        result
    }

    /// Infers code that runs only when `condition` has that outcome.
    pub fn assuming<T>(&mut self, condition: ExprId, outcome: bool, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.conditionally(|this| {
            this.assume(condition, outcome);
            inside(this)
        })
    }

    /// Forgets each variable that `source` may assign. A loop needs this, since it comes round again.
    pub fn forget_assigned(&mut self, source: SourceId) {
        if self.narrowed.is_empty() {
            return;
        }
        let (tree, queries) = (self.env.tree.clone(), &self.queries);
        let targets = match tree[source] {
            Form::Assign { target, .. } | Form::AddressOf { place: target } => vec![target],
            Form::AssignMany { targets, .. } => tree[targets].to_vec(),
            Form::Insert { .. } => return self.narrowed.clear(),
            _ => Vec::new(),
        };
        for target in targets {
            self.narrowed.retain(|&id| match tree[target] {
                Form::Local { binder } => queries.variable(id).name != binder.0,
                Form::Unbound { name } => queries.variable(id).name.name != name.name,
                _ => true,
            });
        }
        tree.for_each_in_expr(source, &mut |child| self.forget_assigned(child));
    }

    /// Forgets each variable that anything in the declaration being read may assign.
    pub fn forget_all_assigned(&mut self) {
        self.source_list(self.env.tree.root).into_iter().for_each(|item| self.forget_assigned(item));
    }
}
