//! Turns a match into a switch where every case is an integer, and into a chain of conditions elsewhere.
//!
//! ```text
//! if shape == { case .circle: (r) a; else: b }    =>    switch shape.tag { case 0: { r = shape.circle; a } b }
//! if name == { case "x": a; else: b }             =>    if strings_equal(name, "x") a else b
//! ```

use super::lower_optionals::Optionals;
use crate::Context;
use crate::emit::{Build, builds};
use rustc_hash::FxHashSet;
use sx_ir::languages::switched::{Branch, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{BinaryOp, Binding, Category, CompareOp, Const, Pattern, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerMatches { trees: Trees::new(tree), context }.run()
}

struct LowerMatches<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(LowerMatches, switched);

impl<'a> Translate<'a> for LowerMatches<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_total_match(
        &mut self,
        at: Typed,
        subject: from::ExprId,
        arms: List<from::Arm>,
        otherwise: from::ExprId,
    ) -> ExprId {
        let mut steps = Vec::new();
        let subject = self.expr(subject);
        let subject = self.share(&mut steps, subject);
        let (arms, otherwise) = (&self.from()[arms], self.expr(otherwise));
        let choice = match self.keys_of_arms(self.ty(subject), arms) {
            Some(keys) => self.switch(at, subject, arms, keys, otherwise),
            None => self.chain(at, subject, arms, otherwise),
        };
        self.block(at, steps, choice)
    }
}

impl LowerMatches<'_> {
    /// The integers that select each arm, if that is all it takes.
    fn keys_of_arms(&self, subject: Type, arms: &[from::Arm]) -> Option<Vec<Vec<Const>>> {
        let key = |case: &from::Case| match case.pattern {
            Pattern::Value(value) => self.types().int_shape(subject).map(|_| value),
            Pattern::Variant(ty, index) => Some(self.tag_of(ty, index)),
            Pattern::Range(..) | Pattern::Category(_) | Pattern::Present | Pattern::Absent => None,
        };
        let keys = arms.iter().map(|arm| self.trees.from[arm.cases].iter().map(key).collect());
        keys.collect::<Option<Vec<_>>>().filter(|keys| !keys.is_empty())
    }

    fn tag_of(&self, ty: Type, variant: u32) -> Const {
        Const::int(self.types().variants(ty)[variant as usize].value)
    }

    fn switch(
        &mut self,
        at: Typed,
        subject: ExprId,
        arms: &[from::Arm],
        keys: Vec<Vec<Const>>,
        otherwise: ExprId,
    ) -> ExprId {
        // Two variants may have one value, and then the first arm wins.
        let mut taken = FxHashSet::default();
        let mut branches = Vec::new();
        for (arm, mut keys) in arms.iter().zip(keys) {
            keys.retain(|&key| taken.insert(key.as_int().map_or(key, Const::int)));
            if !keys.is_empty() {
                branches.push(Branch { keys: self.list(&keys), body: self.arm_body(subject, arm) });
            }
        }
        let subject = if self.types().is_tagged_enum(self.ty(subject)) { self.field(subject, 0) } else { subject };
        let branches = self.list(&branches);
        self.add(at, Expr::Switch { subject, branches, otherwise })
    }

    fn chain(&mut self, at: Typed, subject: ExprId, arms: &[from::Arm], otherwise: ExprId) -> ExprId {
        arms.iter().rev().fold(otherwise, |rest, arm| {
            let tests: Vec<_> = self.from()[arm.cases].iter().map(|case| self.test(subject, case.pattern)).collect();
            let (matches, body) = (self.any(at, &tests), self.arm_body(subject, arm));
            self.choose(at, matches, body, rest)
        })
    }

    fn test(&mut self, subject: ExprId, pattern: Pattern) -> ExprId {
        let (tested, expected) = match pattern {
            Pattern::Value(value) => (subject, value),
            Pattern::Variant(ty, index) => (self.field(subject, 0), self.tag_of(ty, index)),
            Pattern::Category(category) => {
                let (tag, mask) = (self.cast(Type::S64, subject), self.s64(self.at(subject), Category::MASK));
                (self.binary(BinaryOp::And, tag, mask), Const::int(category as i64))
            }
            Pattern::Range(first, last) => {
                let tests = [(CompareOp::GreaterOrEqual, first), (CompareOp::LessOrEqual, last)].map(|(op, bound)| {
                    let bound = self.constant(self.at(subject), bound);
                    self.compare(op, subject, bound)
                });
                return self.all(self.at(subject), &tests);
            }
            Pattern::Present => return self.is_present(subject),
            Pattern::Absent => (self.is_present(subject), Const::bool(false)),
        };
        let expected = self.constant(self.at(tested), expected);
        self.equal(tested, expected)
    }

    fn arm_body(&mut self, subject: ExprId, arm: &from::Arm) -> ExprId {
        let body = self.expr(arm.body);
        let (Some(Binding(local)), Some(case)) = (arm.binding, self.from()[arm.cases].first()) else { return body };
        let payload = match case.pattern {
            Pattern::Variant(_, index) => self.field(subject, index as usize + 1),
            Pattern::Present => self.payload(subject),
            Pattern::Value(_) | Pattern::Range(..) | Pattern::Category(_) | Pattern::Absent => subject,
        };
        let bind = self.declare(local, payload);
        self.after(vec![bind], body)
    }
}
