//! Builds records, arrays and vectors in the memory where they are wanted.

use super::facts::Reach;
use super::{Address, Flatten, Purpose, Reached, Target};
use sx_ir::languages::checked::{Expr, ExprId};
use sx_ir::languages::flat::Inst;
use sx_ir::{BinaryOp, Class, Const, MachineOp, Scalar, Test, Type, TypeKind, Value};

/// Up to this many elements are handled one by one, and more in a loop.
const MOST_UNROLLED: u64 = 4;

impl Flatten<'_> {
    pub(super) fn build(&mut self, node: ExprId, to: Address) -> Reached {
        let ty = self.ty(node);
        match self.tree[node] {
            _ if self.is_table(node) => match self.table(node) {
                Some(table) => self.copy(to, table, ty),
                None => self.zero(to, ty),
            },
            Expr::Constant { value } => self.aggregate_constant(value, ty, to),
            Expr::Record { .. } | Expr::Array { .. } | Expr::Reinterpret { .. } => {
                for (offset, part) in self.parts_of(node) {
                    self.write(part, Target::Memory(to.plus(offset)))?;
                }
            }
            Expr::Repeat { value } => self.repeat(value, ty, to)?,
            Expr::Unary { op, operand } => {
                let (operand, (lane, scalar)) = (self.locate(operand, Purpose::Read)?, self.lane(ty));
                self.fill(to, ty, |this, index, to| {
                    let operand = this.load_element(operand, index, lane, scalar);
                    let result = this.unary(op, lane, operand);
                    this.put(Target::Memory(to), result);
                });
            }
            Expr::Binary { op, left, right } => self.vector_binary(op, ty, left, right, to)?,
            Expr::Call { callee, args } => _ = self.call(callee, args, Some(to))?,
            Expr::Local { .. }
            | Expr::Global { .. }
            | Expr::Deref { .. }
            | Expr::Field { .. }
            | Expr::Element { .. } => {
                let source = self.locate(node, Purpose::Read)?;
                self.copy(to, source, ty);
            }
            _ => panic!("an operation on scalars has the aggregate type `{}`", self.types().name(ty)),
        }
        Some(())
    }

    /// The operands that make up the bytes of a `Record`, `Array` or `Reinterpret`, each with its offset.
    pub(super) fn parts_of(&self, node: ExprId) -> sx_ir::tree::Scratch<(u64, ExprId)> {
        let (types, ty) = (self.types(), self.ty(node));
        match self.tree[node] {
            Expr::Record { fields } => {
                let parts = types.parts(ty);
                self.tree[fields].iter().map(|init| (parts[init.index.index as usize].offset, init.value)).collect()
            }
            Expr::Array { elements } => {
                let stride = types.element(ty).map_or(0, |element| types.layout(element).size);
                (0..).zip(&self.tree[elements]).map(|(index, &element)| (index * stride, element)).collect()
            }
            Expr::Reinterpret { value } => [(0, value)].into_iter().collect(),
            _ => Default::default(),
        }
    }

    fn repeat(&mut self, value: ExprId, ty: Type, to: Address) -> Reached {
        match self.tree[value] {
            Expr::Constant { value: Const::UNDEFINED } => {}
            Expr::Constant { value } if value.as_int() == Some(0) => self.zero(to, ty),
            _ if let TypeKind::Array(len, _) = self.types().kind(ty) => {
                self.in_a_loop(len, |this, index| {
                    let to = this.element(to, index, this.ty(value));
                    this.write(value, Target::Memory(to))
                })?;
            }
            _ => {
                let value = self.scalar(value)?;
                self.fill(to, ty, |this, _, to| this.put(Target::Memory(to), value));
            }
        }
        Some(())
    }

    fn vector_binary(&mut self, op: BinaryOp, ty: Type, left: ExprId, right: ExprId, to: Address) -> Reached {
        let (left, right_type) = (self.aggregate(left, self.facts.of(right).changes)?, self.ty(right));
        let (lane, scalar) = self.lane(ty);
        // A shift may have one count for all lanes.
        let count = if self.class(right) == Class::Memory { None } else { Some(self.scalar(right)?) };
        let right = if count.is_some() { left } else { self.aggregate(right, Reach::NOTHING)? };
        if let Some(op) = self.exact_op(op, lane)
            && to.align >= self.types().layout(ty).align
        {
            let count = self.types().fixed_len(ty).unwrap_or(0) as u32;
            let [target, left, right] = [to, left, right].map(|address| self.pointer(address));
            self.code.emit(Inst::Lanes { op, lane: scalar, count, target, left, right });
            return Some(());
        }
        self.fill(to, ty, |this, index, to| {
            let left = this.load_element(left, index, lane, scalar);
            let right = count.unwrap_or_else(|| {
                let (lane, scalar) = this.lane(right_type);
                this.load_element(right, index, lane, scalar)
            });
            let result = this.binary(op, lane, left, right);
            this.put(Target::Memory(to), result);
        });
        Some(())
    }

    fn lane(&self, vector: Type) -> (Type, Scalar) {
        match self.types().element(vector).map(|lane| (lane, self.types().class(lane))) {
            Some((lane, Class::Scalar(scalar))) => (lane, scalar),
            _ => panic!("an operator is applied to the aggregate type `{}`", self.types().name(vector)),
        }
    }

    fn load_element(&mut self, first: Address, index: Value, ty: Type, scalar: Scalar) -> Value {
        let address = self.element(first, index, ty);
        self.load(address, scalar)
    }

    /// Emits `write` for each element of the array or vector at `first`, with the index and address of that element.
    fn fill(&mut self, first: Address, ty: Type, write: impl Fn(&mut Self, Value, Address)) {
        let (Some(len), Some(element)) = (self.types().fixed_len(ty), self.types().element(ty)) else { return };
        let write = |this: &mut Self, index| {
            let address = this.element(first, index, element);
            write(this, index, address);
        };
        if len <= MOST_UNROLLED {
            for index in 0..len {
                let index = self.int(Scalar::I64, index.into());
                write(self, index);
            }
            return;
        }
        self.in_a_loop(len, |this, index| {
            write(this, index);
            Some(())
        });
    }

    /// Emits `round` once, in a loop that counts its index up to `len`, which is not zero.
    fn in_a_loop(&mut self, len: u64, round: impl FnOnce(&mut Self, Value) -> Reached) -> Reached {
        let [zero, one, len] = [0, 1, len].map(|number| self.int(Scalar::I64, number.into()));
        let counter = self.code.variable(Scalar::I64, None);
        self.code.set(counter, zero);
        let top = self.code.start_block();
        let index = self.code.get(counter);
        round(self, index)?;
        let next = self.code.arithmetic(MachineOp::Add, index, one);
        self.code.set(counter, next);
        let is_more = self.code.test(Test::UnsignedLess, next, len);
        let paths = self.code.branch(is_more, false);
        self.code.resume(paths.if_true);
        self.code.jump(top);
        self.code.resume(paths.if_false);
        Some(())
    }
}
