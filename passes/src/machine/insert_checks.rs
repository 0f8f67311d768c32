//! Turns everything that can trap into an explicit test and a call into the runtime.
//!
//! ```text
//! a[i]     =>    a[{ if unlikely(cast(u64) i >= 5) trap_index(i, 5, "main.sx:3:5"); i }]
//! a / b    =>    a / { if unlikely(b == zero) trap("division by zero", "main.sx:4:5"); b }
//! ```
//!
//! Division is always tested; indexes, pointers, shift counts and payloads only when checks are on. A call from the
//! user's code into C first flushes what was printed, which keeps the order of the two outputs.

use super::non_null::NonNull;
use crate::Context;
use crate::emit::{Build, Form, builds};
use sx_ir::languages::checked::{Branch, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{
    BinaryOp, Binding, Bytes, Class, CompareOp, Const, Label, Linkage, LocalKind, Part, Role, Type, TypeKind, Typed,
};

const NULL_CALL: &str = "call of a null function";
const NULL_DEREFERENCE: &str = "null pointer dereference";

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    let non_null = context.mode.checks.then(|| NonNull::new(tree));
    InsertChecks { trees: Trees::new(tree), context, non_null }.run()
}

struct InsertChecks<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// Absent when checks are off.
    non_null: Option<NonNull<'a>>,
}

builds!(InsertChecks, checked);

impl<'a> Translate<'a> for InsertChecks<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_trap(&mut self, at: Typed, message: Bytes) -> ExprId {
        let what = self.c_string(at, message.as_slice());
        let trap = self.trap(at, Role::Trap, &[what]);
        self.diverge(at, trap)
    }

    fn on_binary(&mut self, at: Typed, op: BinaryOp, left: from::ExprId, right: from::ExprId) -> ExprId {
        let (left, mut right) = (self.expr(left), self.expr(right));
        let width = self.types().int_shape(self.types().element(at.ty).unwrap_or(at.ty)).map(|(_, bits)| bits);
        match width {
            Some(_) if op.is_division() => right = self.divisor(at, right),
            Some(width) if op.is_shift() && self.context.mode.checks => right = self.shift_count(at, right, width),
            _ => {}
        }
        self.emit(at, Form::Binary(op, left, right))
    }

    fn on_index(&mut self, at: Typed, base: from::ExprId, index: from::ExprId) -> ExprId {
        let base_type = self.from().at(base).ty;
        if let Some(len) = self.types().fixed_len(base_type) {
            let (base, index) = (self.expr(base), self.expr(index));
            let index = self.array_index(at, index, len);
            return self.add(at, Expr::Element { base, index });
        }
        let pointer = if self.is_many_pointer(base_type) {
            let (first, index) = (self.pointer_to_read(at, base), self.expr(index));
            self.offset(first, index)
        } else {
            let (slice, index) = (self.expr(base), self.expr(index));
            self.slice_element(at, slice, index)
        };
        self.emit(at, Form::Deref(pointer))
    }

    fn on_subslice(
        &mut self,
        at: Typed,
        base: from::ExprId,
        start: Option<from::ExprId>,
        end: Option<from::ExprId>,
    ) -> ExprId {
        let mut steps = Vec::new();
        let base = self.expr(base);
        let (first, len) = if self.is_many_pointer(self.ty(base)) {
            (self.snapshot(&mut steps, base), None)
        } else {
            let [first, len] = self.split_slice(&mut steps, base);
            (first, Some(len))
        };
        let [start, end] = [start, end].map(|bound| {
            let bound = self.expr(bound?);
            Some(self.snapshot(&mut steps, bound))
        });
        let zero = self.s64(at, 0);
        let (start, end) = (start.unwrap_or(zero), end.or(len).unwrap_or(zero));
        if self.context.mode.checks {
            steps.push(self.check_range(at, start, end, len));
        }
        let parts = [self.offset(first, start), self.binary(BinaryOp::Subtract, end, start)];
        let slice = self.record(at, &parts);
        self.block(at, steps, slice)
    }

    fn on_payload(&mut self, at: Typed, value: from::ExprId, variant: Part) -> ExprId {
        let mut value = self.expr(value);
        if self.context.mode.checks {
            value = self.with_active(at, value, variant.index as usize);
        }
        self.emit(at, Form::Field(value, Part { index: variant.index + 1, ..variant }))
    }

    fn on_deref(&mut self, at: Typed, pointer: from::ExprId) -> ExprId {
        let pointer = self.pointer_to_read(at, pointer);
        self.emit(at, Form::Deref(pointer))
    }

    /// `@p.*` and `@p[i]` are arithmetic, which a null pointer may take part in.
    fn on_address_of(&mut self, at: Typed, place: from::ExprId) -> ExprId {
        let from = self.from();
        let pointer = match from[place] {
            from::Expr::Deref { pointer } => self.expr(pointer),
            from::Expr::Index { base, index } if self.is_many_pointer(from.at(base).ty) => {
                let (first, index) = (self.expr(base), self.expr(index));
                self.offset(first, index)
            }
            _ => return self.checked_address(at, place),
        };
        self.cast(at.ty, pointer)
    }

    /// The compiler takes an address into a temporary only in order to use the place, so that place is tested.
    fn on_let(&mut self, at: Typed, Binding(local): Binding, value: from::ExprId) -> ExprId {
        let from = self.from();
        let (translated, is_tested) = match from[value] {
            from::Expr::AddressOf { place } if from.tables.locals[local].kind == LocalKind::Temporary => {
                (self.checked_address(from.at(value), place), true)
            }
            _ => (self.expr(value), false),
        };
        if let Some(non_null) = &mut self.non_null {
            non_null.declare(local, is_tested || non_null.holds(&self.context.program.types, value));
        }
        self.emit(at, Form::Let(local, translated))
    }

    fn on_call(&mut self, at: Typed, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let program = &self.context.program;
        let enters_c = matches!(self.trees.from[callee], from::Expr::Symbol { instance }
            if matches!(program.functions[instance].linkage, Linkage::Foreign(_)) && program.sources.is_users(at.span));
        let callee = self.non_null(at, callee, NULL_CALL);
        if !enters_c {
            let args = self.exprs(args);
            return self.add(at, Expr::Call { callee, args });
        }
        let (mut steps, mut operands) = (Vec::new(), Vec::new());
        for &arg in &self.from()[args] {
            let arg = self.expr(arg);
            operands.push(self.snapshot(&mut steps, arg));
        }
        steps.push(self.call_runtime(at, Role::FlushOutput, &[]));
        let call = self.call(at, callee, &operands);
        self.block(at, steps, call)
    }

    fn on_tail_call(&mut self, at: Typed, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let (callee, args) = (self.non_null(at, callee, NULL_CALL), self.exprs(args));
        self.add(at, Expr::TailCall { callee, args })
    }

    // What a branch proves about pointers ends with it.

    fn on_if(&mut self, at: Typed, test: from::ExprId, then: from::ExprId, otherwise: Option<from::ExprId>) -> ExprId {
        let form = Form::If(self.expr(test), self.optional_part(then), otherwise.map(|node| self.optional_part(node)));
        self.emit(at, form)
    }

    fn on_and(&mut self, at: Typed, left: from::ExprId, right: from::ExprId) -> ExprId {
        let form = Form::And(self.expr(left), self.optional_part(right));
        self.emit(at, form)
    }

    fn on_or(&mut self, at: Typed, left: from::ExprId, right: from::ExprId) -> ExprId {
        let form = Form::Or(self.expr(left), self.optional_part(right));
        self.emit(at, form)
    }

    fn on_labeled(&mut self, at: Typed, label: Label, body: from::ExprId) -> ExprId {
        let body = self.optional_part(body);
        self.labeled(at, label, body)
    }

    fn on_switch(&mut self, at: Typed, subject: from::ExprId, all: List<from::Branch>, rest: from::ExprId) -> ExprId {
        let (subject, branches, otherwise) = (self.expr(subject), self.branchs(all), self.optional_part(rest));
        self.add(at, Expr::Switch { subject, branches, otherwise })
    }

    fn on_branch(&mut self, keys: List<Const>, body: from::ExprId) -> Branch {
        Branch { keys: self.consts(keys), body: self.optional_part(body) }
    }
}

impl InsertChecks<'_> {
    /// Translates a node that may not run, or not to its end.
    fn optional_part(&mut self, node: from::ExprId) -> ExprId {
        let mark = self.non_null.as_ref().map_or(0, NonNull::mark);
        let node = self.expr(node);
        if let Some(non_null) = &mut self.non_null {
            non_null.forget_since(mark);
        }
        node
    }

    fn is_many_pointer(&self, ty: Type) -> bool {
        matches!(self.types().kind(ty), TypeKind::ManyPointer(_))
    }

    fn as_int(&self, node: ExprId) -> Option<i128> {
        self.as_constant(node)?.as_int()
    }

    fn c_string(&mut self, at: Typed, text: impl AsRef<[u8]>) -> ExprId {
        self.constant(at.typed(Type::BYTES_POINTER), Const::string(text))
    }

    /// Calls one of the runtime's traps, with the place of `at` after `details`.
    fn trap(&mut self, at: Typed, role: Role, details: &[ExprId]) -> ExprId {
        let site = self.c_string(at, self.context.program.sources.describe(at.span));
        self.call_runtime(at, role, &[details, &[site]].concat())
    }

    fn trap_if(&mut self, at: Typed, condition: ExprId, role: Role, details: &[ExprId]) -> ExprId {
        let is_bad = self.add(at.typed(Type::BOOL), Expr::Unlikely { condition });
        let trap = self.trap(at, role, details);
        self.when(is_bad, trap)
    }

    /// `value`, after a trap with `message` if it `is_bad`, or one of its lanes is.
    fn guard(
        &mut self,
        at: Typed,
        value: ExprId,
        message: &str,
        is_bad: impl Fn(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let mut steps = Vec::new();
        let value = self.share(&mut steps, value);
        let tests: Vec<_> = self.lanes(value).into_iter().map(|lane| is_bad(self, lane)).collect();
        let (is_bad, what) = (self.any(at, &tests), self.c_string(at, message));
        steps.push(self.trap_if(at, is_bad, Role::Trap, &[what]));
        self.after(steps, value)
    }

    fn lanes(&mut self, base: ExprId) -> Vec<ExprId> {
        let at = self.at(base);
        let TypeKind::Vector(len, lane) = self.types().kind(at.ty) else { return vec![base] };
        let lane = |index| {
            let index = self.s64(at, index);
            self.add(at.typed(lane), Expr::Element { base, index })
        };
        (0..len).map(lane).collect()
    }

    /// Compares as `u64`s, among which a negative number is larger than any length.
    fn compare_unsigned(&mut self, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        let [left, right] = [left, right].map(|side| match self.as_int(side) {
            Some(known) => self.constant(self.at(side).typed(Type::U64), Const::int(known as u64)),
            None => self.cast(Type::U64, side),
        });
        self.compare(op, left, right)
    }

    fn divisor(&mut self, at: Typed, divisor: ExprId) -> ExprId {
        if self.as_int(divisor).is_some_and(|known| known != 0) {
            return divisor;
        }
        self.guard(at, divisor, "division by zero", |pass, divisor| pass.compare_zero(CompareOp::Equal, divisor))
    }

    fn shift_count(&mut self, at: Typed, count: ExprId, width: u8) -> ExprId {
        if self.as_int(count).is_some_and(|known| (0..width.into()).contains(&known)) {
            return count;
        }
        let (message, limit) = (format!("shift count is outside 0..{width}"), self.s64(at, width));
        self.guard(at, count, &message, |pass, count| pass.compare_unsigned(CompareOp::GreaterOrEqual, count, limit))
    }

    fn non_null(&mut self, at: Typed, pointer: from::ExprId, message: &str) -> ExprId {
        let (translated, types) = (self.expr(pointer), &self.context.program.types);
        let Some(non_null) = self.non_null.as_mut().filter(|non_null| !non_null.holds(types, pointer)) else {
            return translated;
        };
        non_null.prove(types, pointer);
        self.guard(at, translated, message, |pass, pointer| pass.compare_zero(CompareOp::Equal, pointer))
    }

    /// A pointer to a value of the type of `at`. One without bytes may be null, since allocating it gives that.
    fn pointer_to_read(&mut self, at: Typed, pointer: from::ExprId) -> ExprId {
        let is_empty = self.types().class(at.ty) == Class::Nothing;
        if is_empty { self.expr(pointer) } else { self.non_null(at, pointer, NULL_DEREFERENCE) }
    }

    fn checked_address(&mut self, at: Typed, place: from::ExprId) -> ExprId {
        let place = self.expr(place);
        self.emit(at, Form::AddressOf(place))
    }

    fn check_index(&mut self, steps: &mut Vec<ExprId>, at: Typed, index: ExprId, len: ExprId) -> ExprId {
        let index = self.share(steps, index);
        let is_outside = self.compare_unsigned(CompareOp::GreaterOrEqual, index, len);
        steps.push(self.trap_if(at, is_outside, Role::TrapIndex, &[index, len]));
        index
    }

    fn array_index(&mut self, at: Typed, index: ExprId, len: u64) -> ExprId {
        if !self.context.mode.checks || self.as_int(index).is_some_and(|known| (0..len.into()).contains(&known)) {
            return index;
        }
        let (mut steps, len) = (Vec::new(), self.s64(at, len));
        let index = self.check_index(&mut steps, at, index, len);
        self.after(steps, index)
    }

    fn slice_element(&mut self, at: Typed, slice: ExprId, index: ExprId) -> ExprId {
        if !self.context.mode.checks {
            let first = self.field(slice, 0);
            return self.offset(first, index);
        }
        let mut steps = Vec::new();
        let [first, len] = self.split_slice(&mut steps, slice);
        let index = self.check_index(&mut steps, at, index, len);
        let element = self.offset(first, index);
        self.after(steps, element)
    }

    /// A many-pointer has no `len`, so its end need only not be negative.
    fn check_range(&mut self, at: Typed, start: ExprId, end: ExprId, len: Option<ExprId>) -> ExprId {
        let limit = len.unwrap_or_else(|| self.s64(at, i64::MAX));
        let is_reversed = self.compare_unsigned(CompareOp::Greater, start, end);
        let is_too_long = self.compare_unsigned(CompareOp::Greater, end, limit);
        let is_outside = self.binary(BinaryOp::Or, is_reversed, is_too_long);
        self.trap_if(at, is_outside, Role::TrapRange, &[start, end, len.unwrap_or(end)])
    }

    /// The same enum, and the same place, once its tag is known to be that of `variant`.
    fn with_active(&mut self, at: Typed, value: ExprId, variant: usize) -> ExprId {
        let (mut steps, ty) = (Vec::new(), self.ty(value));
        let variant = self.types().variants(ty)[variant];
        let value = self.share(&mut steps, value);
        let tag = self.field(value, 0);
        let expected = self.constant(self.at(tag), Const::int(variant.value));
        let is_inactive = self.compare(CompareOp::NotEqual, tag, expected);
        let what = self.c_string(at, format!("`.{}` is not the active variant", variant.name));
        steps.push(self.trap_if(at, is_inactive, Role::Trap, &[what]));
        let address = self.address(value);
        let address = self.after(steps, address);
        self.deref(ty, address)
    }
}
