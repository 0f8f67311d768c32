//! Turns the operators on aggregates into operators on their parts.
//!
//! ```text
//! p == q         =>    p.x == q.x and strings_equal(p.name, q.name)
//! a < b          =>    if a.0 != b.0 a.0 < b.0 else a.1 < b.1
//! a ++ b         =>    .{a.0, a.1, b.0, b.1}
//! ```
//!
//! A value or a part whose type implements `Eq` or `Ord` is compared by a call of that method.

use crate::Context;
use crate::emit::{Build, builds};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use sx_ir::languages::scalar::{Arm, Case, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Binding, Class, CompareOp, Const, Pattern, Role, Type, TypeKind, Typed};

/// Neighbouring fields of one type of this size are compared by a loop, or else nested pairs would double the code at
/// every level.
const LOOPED_FIELD_SIZE: u64 = 64;

/// Every so many levels, a comparison takes the addresses of its sides, so that no field is reached by a long path.
const LONGEST_PATH: usize = 8;

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerAggregates { trees: Trees::new(tree), context, depth: 0 }.run()
}

struct LowerAggregates<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// How many structs and tuples are around the fields being compared.
    depth: usize,
}

builds!(LowerAggregates, scalar);

/// The two sides of a comparison: nodes of one type, which may be read many times.
type Sides = [ExprId; 2];

impl<'a> Translate<'a> for LowerAggregates<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_compare_parts(&mut self, at: Typed, op: CompareOp, left: from::ExprId, right: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let (left, right) = (self.expr(left), self.expr(right));
        let sides = self.share_both(&mut steps, left, right);
        let outcome = if op.is_equality() { self.same(at, sides) } else { self.ordered(at, op, sides) };
        let outcome = if op == CompareOp::NotEqual { self.not(outcome) } else { outcome };
        self.block(at, steps, outcome)
    }

    fn on_tuple_join(&mut self, at: Typed, left: from::ExprId, right: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let (left, right) = (self.expr(left), self.expr(right));
        let elements = self.share_both(&mut steps, left, right).map(|tuple| self.elements(tuple)).concat();
        let joined = self.record(at, &elements);
        self.block(at, steps, joined)
    }

    fn on_tuple_repeat(&mut self, at: Typed, tuple: from::ExprId, times: u32) -> ExprId {
        let mut steps = Vec::new();
        let tuple = self.expr(tuple);
        let tuple = self.share(&mut steps, tuple);
        let elements = self.elements(tuple).repeat(times as usize);
        let repeated = self.record(at, &elements);
        self.block(at, steps, repeated)
    }
}

impl LowerAggregates<'_> {
    fn elements(&mut self, tuple: ExprId) -> Vec<ExprId> {
        (0..self.types().parts(self.ty(tuple)).len()).map(|index| self.field(tuple, index)).collect()
    }

    fn fields(&mut self, sides: Sides, index: usize) -> Sides {
        sides.map(|side| self.field(side, index))
    }

    /// The call of `eq` or `cmp`, if the type has an impl.
    fn by_method(&mut self, at: Typed, role: Role, [left, right]: Sides) -> Option<ExprId> {
        let method = *self.context.comparisons.get(&(self.ty(left), role))?;
        let signature = self.types().signature(self.context.program.functions[method].signature)?;
        let mut steps = Vec::new();
        let receiver = if signature.params[0] == self.ty(left) {
            left
        } else {
            let copy = self.temporary(&mut steps, left);
            self.address(copy)
        };
        let call = self.call_function(at, method, &[receiver, right]);
        Some(self.after(steps, call))
    }

    fn same(&mut self, at: Typed, sides: Sides) -> ExprId {
        if let Some(call) = self.by_method(at, Role::Eq, sides) {
            return call;
        }
        let ty = self.ty(sides[0]);
        match (self.types().class(ty), self.types().kind(ty)) {
            (Class::Nothing, _) => self.truth(at, true),
            (Class::Scalar(_), _) | (_, TypeKind::String | TypeKind::CString) => self.equal(sides[0], sides[1]),
            (_, TypeKind::Array(len, element)) => self.same_elements(at, sides, element, len),
            (_, TypeKind::Vector(len, element)) => self.same_elements(at, sides, element, len.into()),
            (_, TypeKind::Optional(payload)) => self.same_optionals(at, sides, payload),
            (_, TypeKind::Enum) => self.same_variants(at, sides),
            _ => {
                self.depth += 1;
                let mut steps = Vec::new();
                let is_far = self.depth.is_multiple_of(LONGEST_PATH);
                let sides = if is_far { sides.map(|side| self.pin(&mut steps, side)) } else { sides };
                let is_same = self.same_fields(at, sides);
                self.depth -= 1;
                self.after(steps, is_same)
            }
        }
    }

    fn same_fields(&mut self, at: Typed, sides: Sides) -> ExprId {
        let field_types: Vec<_> = self.types().parts(self.ty(sides[0])).iter().map(|part| part.ty).collect();
        let (mut tests, mut first) = (Vec::new(), 0);
        for run in field_types.chunk_by(|a, b| a == b) {
            if run.len() > 1 && self.types().layout(run[0]).size >= LOOPED_FIELD_SIZE {
                let many = self.types_mut().many_pointer(run[0]);
                let starts = self.fields(sides, first).map(|field| self.address(field));
                let starts = starts.map(|start| self.cast(many, start));
                tests.push(self.same_elements(at, starts, run[0], run.len() as u64));
            } else {
                for index in first..first + run.len() {
                    let fields = self.fields(sides, index);
                    tests.push(self.same(at, fields));
                }
            }
            first += run.len();
        }
        self.all(at, &tests)
    }

    /// `done: { for 0..len: (i) { if a[i] != b[i] break done false; } true }`
    fn same_elements(&mut self, at: Typed, sides: Sides, element: Type, len: u64) -> ExprId {
        let [done, exit, next] = [(); 3].map(|()| self.body().new_label());
        let cursor = self.body().temporary(at.typed(Type::S64));
        let index = self.local(at, cursor);

        let mut steps = Vec::new();
        let elements = sides.map(|base| self.add(at.typed(element), Expr::Index { base, index }));
        let elements = elements.map(|element| self.share(&mut steps, element));
        let same = self.same(at, elements);
        let (differ, no) = (self.not(same), self.truth(at, false));
        let give_up = self.leave(at, done, Some(no));
        steps.push(self.when(differ, give_up));

        let (start, end, body) = (self.s64(at, 0), self.s64(at, len), self.sequence(at, &steps));
        let walk = Expr::ForRange { exit, next, cursor: Binding(cursor), start, end, includes_end: false, body };
        let (walk, yes) = (self.add(at.typed(Type::VOID), walk), self.truth(at, true));
        let search = self.block(at, vec![walk], yes);
        self.labeled(at, done, search)
    }

    fn same_optionals(&mut self, at: Typed, sides: Sides, payload: Type) -> ExprId {
        let [has_left, has_right] = sides.map(|optional| self.add(at, Expr::IsPresent { optional }));
        let payloads = sides.map(|optional| self.add(at.typed(payload), Expr::Narrowed { optional }));
        let same_payloads = self.same(at, payloads);
        let (both, neither) = (self.all(at, &[has_right, same_payloads]), self.not(has_right));
        self.choose(at, has_left, both, neither)
    }

    /// All payloads start at one offset, so the variants of one payload type share an arm.
    fn same_variants(&mut self, at: Typed, sides: Sides) -> ExprId {
        let ty = self.ty(sides[0]);
        let mut by_payload = IndexMap::<Type, Vec<u32>, FxBuildHasher>::default();
        for (index, variant) in (0..).zip(self.types().variants(ty)).filter(|(_, found)| found.payload != Type::VOID) {
            by_payload.entry(variant.payload).or_default().push(index);
        }
        let mut arms = Vec::new();
        for variants in by_payload.values() {
            let case = |&index| Case { span: at.span, pattern: Pattern::Variant(ty, index) };
            let cases: Vec<_> = variants.iter().map(case).collect();
            let payloads = self.fields(sides, variants[0] as usize + 1);
            arms.push(Arm { cases: self.list(&cases), binding: None, body: self.same(at, payloads) });
        }
        let (arms, otherwise) = (self.list(&arms), self.truth(at, true));
        let same_payloads = self.add(at, Expr::TotalMatch { subject: sides[0], arms, otherwise });
        let tags = self.fields(sides, 0);
        let same_tags = self.same(at, tags);
        self.all(at, &[same_tags, same_payloads])
    }

    /// The first pair of elements that differ decides, and the last pair decides a tie.
    fn ordered(&mut self, at: Typed, op: CompareOp, sides: Sides) -> ExprId {
        let mut pairs = Vec::new();
        self.collect_leaves(sides, &mut pairs);
        let mut outcome = match pairs.pop() {
            Some(pair) => {
                let mut steps = Vec::new();
                let [left, right] = self.as_scalars(at, &mut steps, pair);
                let decision = self.compare(op, left, right);
                self.block(at, steps, decision)
            }
            None => self.truth(at, op.holds(Some(std::cmp::Ordering::Equal))),
        };
        for pair in pairs.into_iter().rev() {
            let mut steps = Vec::new();
            let [left, right] = self.as_scalars(at, &mut steps, pair);
            let (differ, decision) = (self.compare(CompareOp::NotEqual, left, right), self.compare(op, left, right));
            let choice = self.choose(at, differ, decision, outcome);
            outcome = self.block(at, steps, choice);
        }
        outcome
    }

    /// Two scalars that are in the same order as `sides`.
    fn as_scalars(&mut self, at: Typed, steps: &mut Vec<ExprId>, sides: Sides) -> Sides {
        let Some(order) = self.by_method(at, Role::Ord, sides) else { return sides };
        [self.temporary(steps, order), self.constant(self.at(order), Const::ZERO)]
    }

    fn collect_leaves(&mut self, sides: Sides, pairs: &mut Vec<Sides>) {
        let ty = self.ty(sides[0]);
        let has_method = self.context.comparisons.contains_key(&(ty, Role::Ord));
        let (Some(elements), false) = (self.types().tuple_elements(ty), has_method) else { return pairs.push(sides) };
        for index in 0..elements.len() {
            let fields = self.fields(sides, index);
            self.collect_leaves(fields, pairs);
        }
    }
}
