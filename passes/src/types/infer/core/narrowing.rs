//! Tracks which optional variables are known to be present, so that they can be used as their payloads.

use crate::queries::{Entity, SourceId, VariableId};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use sx_ir::UnaryOp;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};

/// An optional variable that is known to be present. At a `depth` of 1, so is the optional that it holds.
#[derive(Clone, Copy, PartialEq)]
pub struct Narrowing {
    variable: VariableId,
    depth: usize,
}

impl Infer<'_, '_> {
    /// The node of a variable, as its payload wherever that is known to be present.
    pub fn as_narrowed(&mut self, mut node: ExprId, variable: VariableId) -> ExprId {
        let mut depth = 0;
        while self.narrowed.contains(&Narrowing { variable, depth }) {
            (node, depth) = (self.narrow(node), depth + 1);
        }
        node
    }

    /// Notes that the whole of a variable may be overwritten, and returns it.
    pub fn forget_narrowing(&mut self, place: ExprId) -> ExprId {
        let whole = self.unnarrowed(place);
        let variable = self.variable_of(whole);
        self.narrowed.retain(|narrowing| Some(narrowing.variable) != variable);
        whole
    }

    /// Narrows what is certain to be present when `condition` has that outcome.
    pub fn assume(&mut self, condition: ExprId, outcome: bool) {
        let mut waiting = vec![(condition, outcome)];
        while let Some((condition, outcome)) = waiting.pop() {
            match (self.form(condition), outcome) {
                (Expr::IsPresent { optional }, true) => {
                    let depth = self.narrowings_of(optional).len() - 1;
                    let proved =
                        self.variable_of(self.unnarrowed(optional)).map(|variable| Narrowing { variable, depth });
                    self.narrowed.extend(proved.filter(|proved| !self.narrowed.contains(proved)));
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
    pub fn meet(&mut self, other: Vec<Narrowing>, other_diverges: bool, this_diverges: bool) {
        if this_diverges {
            self.narrowed = other;
        } else if !other_diverges {
            // Mostly the two start alike, however deeply the code nests.
            let common = self.narrowed.iter().zip(&other).take_while(|(ours, theirs)| ours == theirs).count();
            let mut rest = self.narrowed.split_off(common);
            rest.retain(|narrowing| other.contains(narrowing));
            self.narrowed.extend(rest);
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

    /// Forgets each variable that `source` may assign or take the address of. A loop needs this, since it comes round
    /// again.
    pub fn forget_assigned(&mut self, source: SourceId) {
        if self.narrowed.is_empty() {
            return;
        }
        let tree = self.env.tree.clone();
        match tree[source] {
            Form::Assign { target, .. } | Form::AddressOf { place: target } => self.forget_named(target),
            Form::AssignMany { targets, .. } => tree[targets].iter().for_each(|&target| self.forget_named(target)),
            Form::Call { .. } | Form::DotCall { .. } => {
                tree.for_each_in_expr(source, &mut |operand| self.forget_if_lent(source, operand))
            }
            Form::Insert { .. } => return self.narrowed.clear(),
            _ => {}
        }
        tree.for_each_in_expr(source, &mut |child| self.forget_assigned(child));
    }

    fn forget_named(&mut self, source: SourceId) {
        while let Some(variable) = self.narrowed_variable(source) {
            self.narrowed.retain(|narrowing| narrowing.variable != variable);
        }
    }

    /// A call takes the address of an operand where a pointer to the whole optional is wanted.
    fn forget_if_lent(&mut self, call: SourceId, operand: SourceId) {
        let value = if let Form::Named { value, .. } = self.source(operand) { value } else { operand };
        let Some(variable) = self.narrowed_variable(value) else { return };
        let payload = self.types().payload_or_self(self.queries.variable(variable).ty);
        if !self.queries.points_to_optional(payload) && self.queries.is_lent_whole(&self.env, call, operand) {
            self.forget_named(value);
        }
    }

    /// A narrowed variable that the expression may be the name of.
    fn narrowed_variable(&self, source: SourceId) -> Option<VariableId> {
        let mut narrowed = self.narrowed.iter().map(|narrowing| narrowing.variable);
        match self.source(source) {
            Form::Local { binder } if let Entity::Variable(id) = self.queries.bound(self.env.scope, binder.0)? => {
                narrowed.find(|&other| other == id)
            }
            Form::Unbound { name } => narrowed.find(|&id| self.queries.variable(id).name.name == name.name),
            _ => None,
        }
    }

    /// Forgets each variable that anything in the declaration being read may assign.
    pub fn forget_all_assigned(&mut self) {
        self.source_list(self.env.tree.root).into_iter().for_each(|item| self.forget_assigned(item));
    }
}
