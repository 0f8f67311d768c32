//! Follows every path through a function, keeping track of the destructured values that may not be read yet.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Range;
use sx_ir::languages::marked::{Expr, ExprId, Tree};
use sx_ir::{Label, Local, Span, Type, UnaryOp};

/// The first read of a value on a path where its error may be set.
pub struct Unproven {
    pub span: Span,
    pub value: Local,
    pub error: Local,
    /// Where the error was changed, if that is why testing it proves nothing.
    pub overwritten: Option<Span>,
}

pub fn unproven_reads(tree: &Tree) -> Vec<Unproven> {
    let mut proof = Proof { tree, values: IndexMap::default(), errors: FxHashMap::default(), round: Round::default() };
    proof.survey(tree.root);
    loop {
        let loops = std::mem::take(&mut proof.round.loops);
        proof.round = Round { loops, state: State::at_entry(proof.values.len()), ..Round::default() };
        proof.walk(tree.root);
        if !proof.round.has_learnt {
            return proof.round.reads.into_values().collect();
        }
    }
}

/// Two bits for each value: whether it may be missing, and whether its error may have been changed while it was.
/// There are none at a point that no path reaches.
#[derive(Clone, Default, PartialEq)]
struct State(Option<FixedBitSet>);

impl State {
    fn at_entry(values: usize) -> Self {
        Self(Some(FixedBitSet::with_capacity(2 * values)))
    }

    fn join(&mut self, other: Self) {
        match (&mut self.0, other.0) {
            (Some(bits), Some(other)) => bits.union_with(&other),
            (None, other) => self.0 = other,
            (Some(_), None) => {}
        }
    }

    fn get(&self, value: usize) -> Doubt {
        match &self.0 {
            Some(bits) if bits[2 * value + 1] => Doubt::Lasting,
            Some(bits) if bits[2 * value] => Doubt::UntilTested,
            _ => Doubt::None,
        }
    }

    fn set(&mut self, value: usize, doubt: Doubt) {
        if let Some(bits) = &mut self.0 {
            bits.set(2 * value, doubt != Doubt::None);
            bits.set(2 * value + 1, doubt == Doubt::Lasting);
        }
    }

    /// Decides about those of `values` that wait for their error to be tested.
    fn settle(&mut self, values: Range<usize>, doubt: Doubt) {
        for value in values {
            if self.get(value) == Doubt::UntilTested {
                self.set(value, doubt);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    None,
    UntilTested,
    Lasting,
}

struct Guard {
    /// Positions in `Proof::values`.
    values: Range<usize>,
    first_change: Option<Span>,
}

/// One walk of the whole function. It is repeated until no loop's start has more to learn from its end.
#[derive(Default)]
struct Round {
    state: State,
    jumps: FxHashMap<Label, State>,
    /// What is known to come round to the start of each loop.
    loops: FxHashMap<Label, State>,
    has_learnt: bool,
    reads: IndexMap<Local, Unproven, FxBuildHasher>,
}

struct Proof<'a> {
    tree: &'a Tree,
    /// Each value, and its error.
    values: IndexMap<Local, Local, FxBuildHasher>,
    errors: FxHashMap<Local, Guard>,
    round: Round,
}

impl Proof<'_> {
    fn survey(&mut self, node: ExprId) {
        let tree = self.tree;
        match tree[node] {
            Expr::Unpack { values, error, .. } => {
                let first = self.values.len();
                self.values.extend(tree[values].iter().map(|value| (value.0, error.0)));
                self.errors.entry(error.0).or_insert(Guard { values: first..self.values.len(), first_change: None });
            }
            Expr::Store { target: place, .. } | Expr::AddressOf { place } => {
                if let Some(guard) = self.local(place).and_then(|local| self.errors.get_mut(&local)) {
                    guard.first_change.get_or_insert(tree.at(place).span);
                }
            }
            _ => {}
        }
        tree.for_each_in_expr(node, &mut |child| self.survey(child));
    }

    fn local(&self, node: ExprId) -> Option<Local> {
        if let Expr::Local { local } = self.tree[node] { Some(local) } else { None }
    }

    /// The values that wait on the node, if it is an error.
    fn guarded_by(&self, node: ExprId) -> Range<usize> {
        self.local(node).and_then(|local| self.errors.get(&local)).map_or(0..0, |guard| guard.values.clone())
    }

    fn take(&mut self) -> State {
        std::mem::take(&mut self.round.state)
    }

    fn walk(&mut self, node: ExprId) {
        let tree = self.tree;
        match tree[node] {
            Expr::Local { local } => self.read(local, tree.at(node).span),
            Expr::Unpack { error, value, .. } => {
                self.walk(value);
                self.errors[&error.0].values.clone().for_each(|value| self.round.state.set(value, Doubt::UntilTested));
            }
            Expr::Store { target, value } => self.store(target, value),
            Expr::AddressOf { place } => {
                self.walk(place);
                self.round.state.settle(self.guarded_by(place), Doubt::Lasting);
            }
            Expr::And { .. } | Expr::Or { .. } => {
                let if_false = self.test(node);
                self.round.state.join(if_false);
            }
            Expr::If { condition, then, otherwise } => {
                let if_false = self.test(condition);
                self.walk(then);
                self.alternative(if_false, otherwise);
            }
            Expr::TotalMatch { subject, arms, otherwise } => {
                self.walk(subject);
                let entry = self.take();
                for body in tree[arms].iter().map(|arm| arm.body).chain([otherwise]) {
                    self.alternative(entry.clone(), Some(body));
                }
            }
            Expr::Coalesce { optional: first, otherwise: second }
            | Expr::Catch { value: first, handler: second, .. } => {
                self.walk(first);
                self.alternative(self.round.state.clone(), Some(second));
            }
            Expr::Fallback { label, value, otherwise } => {
                self.walk(value);
                self.jump(label);
                let entry = self.round.jumps.remove(&label).unwrap_or_default();
                self.alternative(entry, Some(otherwise));
            }
            Expr::TryNext { value, label } => {
                self.walk(value);
                self.jump(label);
            }
            Expr::While { exit, next, condition, body } => self.repeat(exit, next, Some(condition), body),
            Expr::ForRange { exit, next, start, end, body, .. } => {
                self.walk(start);
                self.walk(end);
                self.repeat(exit, next, None, body);
            }
            Expr::ForEach { exit, next, subject, body, .. } => {
                self.walk(subject);
                self.repeat(exit, next, None, body);
            }
            Expr::Labeled { label, body } => {
                self.walk(body);
                self.land(label);
            }
            Expr::Cleanup { body, .. } => self.cleanup(body),
            _ => tree.for_each_in_expr(node, &mut |child| self.walk(child)),
        }
        if let Expr::Break { label, .. } = tree[node] {
            self.jump(label);
        }
        let leaves =
            matches!(tree[node], Expr::Break { .. } | Expr::Return { .. } | Expr::Raise { .. } | Expr::Trap { .. });
        if leaves || tree.at(node).ty == Type::NEVER {
            self.take();
        }
    }

    fn read(&mut self, value: Local, span: Span) {
        let Some((index, _, &error)) = self.values.get_full(&value) else { return };
        let overwritten = match self.round.state.get(index) {
            Doubt::None => return,
            Doubt::UntilTested => None,
            Doubt::Lasting => self.errors[&error].first_change,
        };
        self.round.reads.entry(value).or_insert(Unproven { span, value, error, overwritten });
    }

    /// Writing a value, or a field of it, does not read it.
    fn store(&mut self, target: ExprId, value: ExprId) {
        let mut whole = target;
        while let Expr::Field { base, .. } = self.tree[whole] {
            whole = base;
        }
        if self.local(whole).is_none() {
            self.walk(whole);
        }
        self.walk(value);
        self.round.state.settle(self.guarded_by(target), Doubt::Lasting);
        if let Some(index) = self.local(target).and_then(|local| self.values.get_index_of(&local)) {
            self.round.state.set(index, Doubt::None);
        }
    }

    /// Goes on where the condition is true, and gives the state where it is false.
    fn test(&mut self, condition: ExprId) -> State {
        match self.tree[condition] {
            Expr::Unary { op: UnaryOp::Not, operand } => {
                let if_false = self.test(operand);
                std::mem::replace(&mut self.round.state, if_false)
            }
            Expr::And { left, right } => {
                let mut if_false = self.test(left);
                if_false.join(self.test(right));
                if_false
            }
            Expr::Or { left, right } => {
                let if_false = self.test(left);
                let if_true = std::mem::replace(&mut self.round.state, if_false);
                let if_false = self.test(right);
                self.round.state.join(if_true);
                if_false
            }
            Expr::Block { statements, value: Some(value) } => {
                self.tree[statements].iter().for_each(|&statement| self.walk(statement));
                self.test(value)
            }
            Expr::Constant { value } if value.as_int() == Some(0) => self.take(),
            Expr::Constant { value } if value.as_int() == Some(1) => State::default(),
            form => {
                self.walk(condition);
                let mut if_false = self.round.state.clone();
                if let Expr::Cast { value } = form {
                    if_false.settle(self.guarded_by(value), Doubt::None);
                }
                if_false
            }
        }
    }

    /// Joins the current path with another, which starts in `entry` and runs `body`.
    fn alternative(&mut self, entry: State, body: Option<ExprId>) {
        let first = std::mem::replace(&mut self.round.state, entry);
        body.into_iter().for_each(|body| self.walk(body));
        self.round.state.join(first);
    }

    fn jump(&mut self, label: Label) {
        self.round.jumps.entry(label).or_default().join(self.round.state.clone());
    }

    fn land(&mut self, label: Label) {
        self.round.state.join(self.round.jumps.remove(&label).unwrap_or_default());
    }

    fn repeat(&mut self, exit: Label, next: Label, condition: Option<ExprId>, body: ExprId) {
        self.round.state.join(self.round.loops.get(&exit).cloned().unwrap_or_default());
        let start = self.round.state.clone();
        let finished = condition.map_or_else(|| start.clone(), |condition| self.test(condition));
        self.walk(body);
        self.land(next);
        let mut again = std::mem::replace(&mut self.round.state, finished);
        again.join(start.clone());
        if again != start {
            self.round.loops.insert(exit, again);
            self.round.has_learnt = true;
        }
        self.land(exit);
    }

    /// The body runs later, when any error that is ever changed may have been. What it proves holds only inside it.
    fn cleanup(&mut self, body: ExprId) {
        let mut entry = self.round.state.clone();
        for guard in self.errors.values().filter(|guard| guard.first_change.is_some()) {
            entry.settle(guard.values.clone(), Doubt::Lasting);
        }
        self.alternative(entry, Some(body));
    }
}
