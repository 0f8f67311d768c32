//! Tracks which optional variables are known to be present, so that they can be used as their payloads.

use super::{Infer, SourceId};
use crate::queries::VariableId;
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Type, UnaryOp};

impl Infer<'_, '_> {
    pub(super) fn narrow(&mut self, optional: ExprId) -> ExprId {
        let payload = self.types().payload(self.ty(optional)).unwrap_or(Type::ERROR);
        self.add(self.span(optional), payload, Expr::Narrowed { optional })
    }

    /// The whole optional, if the node is a narrowed variable.
    pub(super) fn unnarrowed(&self, node: ExprId) -> ExprId {
        if let Expr::Narrowed { optional } = self.form(node) { optional } else { node }
    }

    /// Notes that the whole of a variable may be overwritten, and returns it.
    pub(super) fn forget_narrowing(&mut self, place: ExprId) -> ExprId {
        let whole = self.unnarrowed(place);
        let variable = self.variable_of(whole);
        self.narrowed.retain(|&narrowed| Some(narrowed) != variable);
        whole
    }

    /// Narrows what is certain to be present when `condition` has that outcome.
    pub(super) fn assume(&mut self, condition: ExprId, outcome: bool) {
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
    pub(super) fn meet(&mut self, other: Vec<VariableId>, other_diverges: bool, this_diverges: bool) {
        if this_diverges {
            self.narrowed = other;
        } else if !other_diverges {
            self.narrowed.retain(|variable| other.contains(variable));
        }
    }

    /// Infers code that may not run, so that nothing that it proves holds afterwards.
    pub(super) fn perhaps<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.narrowed.clone();
        let result = inside(self);
        self.meet(before, false, false);
        result
    }

    /// Infers code that runs only when `condition` has that outcome.
    pub(super) fn maybe<T>(&mut self, condition: ExprId, outcome: bool, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.perhaps(|this| {
            this.assume(condition, outcome);
            inside(this)
        })
    }

    /// Forgets each variable that `source` may assign. A loop needs this, since it comes round again.
    pub(super) fn forget_assigned(&mut self, source: SourceId) {
        if self.narrowed.is_empty() {
            return;
        }
        let (tree, variables) = (self.env.tree.clone(), &self.compiler.items.variables);
        let targets = match tree[source] {
            Form::Assign { target, .. } | Form::AddressOf { place: target } => vec![target],
            Form::AssignMany { targets, .. } => tree[targets].to_vec(),
            Form::Insert { .. } => return self.narrowed.clear(),
            _ => Vec::new(),
        };
        for target in targets {
            self.narrowed.retain(|&id| match tree[target] {
                Form::Local { binder } => variables[id].name != binder.0,
                Form::Unbound { name } => variables[id].name.name != name.name,
                _ => true,
            });
        }
        tree.for_each_in_expr(source, &mut |child| self.forget_assigned(child));
    }

    /// Forgets each variable that anything in the declaration being read may assign.
    pub(super) fn forget_all_assigned(&mut self) {
        self.source_list(self.env.tree.root).into_iter().for_each(|item| self.forget_assigned(item));
    }
}
