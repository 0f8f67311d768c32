//! The bytecode of each instruction.

use super::Translator;
use crate::interpreter::arithmetic::Width;
use crate::interpreter::bytecode::{Binary, CallSite, Callee, Indexed, Op, Reg, Shape, passed, signature};
use crate::interpreter::memory::Access;
use std::cell::Cell;
use sx_ir::languages::ssa::Inst;
use sx_ir::{CastOp, Class, Dest, Intrinsic, MachineOp, Scalar, Symbol, Type, Value, ValueKind};

impl Translator<'_> {
    pub(super) fn inst(&mut self, inst: Inst) {
        let op = match inst {
            Inst::Note { .. } => return,
            Inst::Offset { dest, .. } | Inst::Element { dest, .. } | Inst::Compare { dest, .. }
                if !self.usage.is_needed(dest) =>
            {
                return;
            }
            Inst::Offset { dest, .. } | Inst::Element { dest, .. } => {
                Op::Element { width: self.width(dest.0), dest: self.reg(dest.0), address: self.indexed(dest.0) }
            }
            Inst::Load { dest, address, .. } => self.load(dest, address),
            Inst::Store { address, value, .. } => self.store(address, value),
            Inst::Copy { target, source, size, .. } => {
                let size = self.constant(size.0);
                self.copy(target, source, size)
            }
            Inst::Zero { target, size, .. } => {
                let size = self.constant(size.0);
                Op::Fill { target: self.locate(target, size, Access::Write), byte: self.constant(0), size }
            }
            Inst::Arithmetic { dest, op, left, right } => {
                let (width, operands) = (self.width(left), self.binary(dest, left, right));
                match op {
                    MachineOp::Add => Op::Add(width, operands),
                    MachineOp::Subtract => Op::Subtract(width, operands),
                    MachineOp::Multiply => Op::Multiply(width, operands),
                    _ => Op::Arithmetic(op, width, operands),
                }
            }
            Inst::Compare { dest, test, left, right } => {
                Op::Compare(test, self.width(left), self.binary(dest, left, right))
            }
            Inst::Cast { dest: Dest(dest), op, value } => {
                let (from, to) = (self.width(value), self.width(dest));
                Op::Cast { op, from, to, dest: self.reg(dest), source: self.reg(value) }
            }
            Inst::Select { dest, condition, then, otherwise } => {
                Op::Select { condition: self.reg(condition), choice: self.binary(dest, then, otherwise) }
            }
            Inst::Lanes { op, lane, count, target, left, right } => {
                let width = Width::of(lane, self.types.pointer_size);
                let size = self.constant(u64::from(width.bytes()) * u64::from(count));
                let [left, right] = [left, right].map(|vector| self.locate(vector, size, Access::Read));
                Op::Lanes {
                    op,
                    width,
                    count,
                    vectors: Binary { dest: self.locate(target, size, Access::Write), left, right },
                }
            }
            Inst::Intrinsic { dest, op, args } => match self.intrinsic(dest, op, &self.tree[args]) {
                Some(op) => op,
                None => return,
            },
            Inst::Call { dest, into, callee, args, signature, fixed } => {
                self.call(dest, into, callee, &self.tree[args], signature, fixed)
            }
        };
        self.emit(op);
    }

    fn binary(&mut self, dest: Dest, left: Value, right: Value) -> Binary {
        Binary { dest: self.reg(dest.0), left: self.reg(left), right: self.reg(right) }
    }

    /// `address`, in terms of the operands that it was computed from.
    fn indexed(&mut self, address: Value) -> Indexed {
        match self.usage.definitions[address] {
            Some(Inst::Offset { base, bytes, .. }) => {
                Indexed { base: self.reg(base), index: self.constant(bytes.0), stride: 1 }
            }
            Some(Inst::Element { base, index, stride, .. }) => {
                let (base, index) = (self.reg(base), self.reg(index));
                if let Ok(stride) = stride.0.try_into() {
                    return Indexed { base, index, stride };
                }
                let product = Binary { dest: self.fresh(), left: index, right: self.constant(stride.0) };
                self.emit(Op::Multiply(Width::FULL, product));
                Indexed { base, index: product.dest, stride: 1 }
            }
            _ => {
                let base = self.reg(address);
                Indexed { base, index: base, stride: 0 }
            }
        }
    }

    fn load(&mut self, Dest(dest): Dest, address: Value) -> Op {
        let (size, dest) = (self.width(dest).bytes(), self.reg(dest));
        match self.private(address) {
            Some(offset) => Op::LoadPrivate { size, dest, offset },
            None => Op::Load { size, dest, address: self.indexed(address) },
        }
    }

    fn store(&mut self, address: Value, value: Value) -> Op {
        let (size, source) = (self.width(value).bytes(), self.reg(value));
        // An integer that is a whole address, like the one in an `Any`, must be baked as that address.
        let is_address = matches!(self.usage.definitions[value], Some(Inst::Cast { op: CastOp::PointerToInt, .. }))
            && u64::from(size) >= self.types.pointer_size;
        let is_pointer = is_address || self.tree.tables.scalar(value) == Scalar::Pointer;
        match self.private(address) {
            Some(offset) => Op::StorePrivate { size, is_pointer, source, offset },
            None => Op::Store { size, is_pointer, source, address: self.indexed(address) },
        }
    }

    fn copy(&mut self, target: Value, source: Value, size: Reg) -> Op {
        Op::Copy {
            source: self.locate(source, size, Access::Read),
            target: self.locate(target, size, Access::Write),
            size,
        }
    }

    /// `None` if there is nothing to do, as for a float function whose result is not wanted.
    fn intrinsic(&mut self, dest: Option<Dest>, op: Intrinsic, args: &[Value]) -> Option<Op> {
        Some(match (op, args) {
            (Intrinsic::MoveBytes, &[target, source, size]) => {
                let size = self.reg(size);
                self.copy(target, source, size)
            }
            (Intrinsic::FillBytes, &[target, byte, size]) => {
                let size = self.reg(size);
                Op::Fill { target: self.locate(target, size, Access::Write), byte: self.reg(byte), size }
            }
            // Compile-time code has one thread, so the library takes a plain path and never reaches these.
            _ if op.is_atomic() => return None,
            _ => Op::FloatFunction(op, self.width(dest?.0), self.binary(dest?, *args.first()?, *args.last()?)),
        })
    }

    fn call(
        &mut self,
        dest: Option<Dest>,
        into: Option<Value>,
        callee: Value,
        args: &[Value],
        function_type: Type,
        fixed: Option<u32>,
    ) -> Op {
        let (types, mut regs) = (self.types, self.arguments(args, function_type));
        let result = signature(types, function_type).result;
        if types.class(result) == Class::Memory {
            regs.push(self.room_for_result(into, types.layout(result).size));
        }
        let dest = match dest {
            Some(Dest(dest)) => self.reg(dest),
            None => self.fresh(),
        };
        Op::Call { site: self.call_site(dest, callee, regs, function_type, fixed) }
    }

    pub(super) fn arguments(&mut self, args: &[Value], function_type: Type) -> Vec<Reg> {
        let types = self.types;
        let mut regs = Vec::new();
        for (&arg, ty) in args.iter().zip(passed(types, function_type)) {
            regs.push(match types.class(ty) {
                Class::Memory => {
                    let size = self.constant(types.layout(ty).size);
                    self.locate(arg, size, Access::Read)
                }
                Class::Scalar(_) | Class::Nothing => self.reg(arg),
            });
        }
        regs
    }

    pub(super) fn call_site(
        &mut self,
        dest: Reg,
        callee: Value,
        regs: Vec<Reg>,
        function_type: Type,
        fixed: Option<u32>,
    ) -> u32 {
        let callee = match self.tree.tables.values[callee].kind {
            ValueKind::Symbol(Symbol::Function(instance)) => Callee::Direct(instance),
            _ => Callee::Pointer(self.reg(callee)),
        };
        let (shape, last) = (Shape::of(self.types, function_type), Cell::new((std::ptr::null(), 0)));
        self.routine.calls.push(CallSite {
            callee,
            args: regs.into(),
            dest,
            signature: function_type,
            fixed,
            shape,
            last,
        });
        self.routine.calls.len() as u32 - 1
    }

    fn room_for_result(&mut self, into: Option<Value>, size: u64) -> Reg {
        if let Some(into) = into {
            let size = self.constant(size);
            return self.locate(into, size, Access::Write);
        }
        self.private_room(size)
    }

    /// A register with the real address of that many new bytes in the frame.
    pub(super) fn private_room(&mut self, size: u64) -> Reg {
        let dest = self.fresh();
        self.emit(Op::LocatePrivate { dest, offset: 8 * self.routine.registers as u32 });
        self.routine.registers += size.div_ceil(8) as usize;
        dest
    }
}
