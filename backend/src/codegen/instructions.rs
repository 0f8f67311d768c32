//! Memory, arithmetic and conversions.

use super::calls::returned;
use super::function::{Function, set_align};
use super::{Result, TRUSTED_ALIGN};
use crate::Error;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicValueEnum, InstructionOpcode as Opcode, IntValue, PointerValue};
use inkwell::{FloatPredicate, IntPredicate};
use sx_ir::languages::native::Inst;
use sx_ir::{Align, CastOp, Dest, Intrinsic, MachineOp, Scalar, Test, Value};

impl<'ctx> Function<'_, '_, 'ctx> {
    pub fn translate_inst(&mut self, inst: Inst) -> Result<()> {
        let builder = self.builder;
        match inst {
            Inst::Load { dest, address, align } => {
                let scalar = self.scalar(dest.0);
                let ty = self.unit.scalar_type(if scalar == Scalar::Bool { Scalar::I8 } else { scalar });
                let address = self.pointer(address)?;
                self.define_stored(dest, self.load(ty, address, align)?)?;
            }
            Inst::Store { address, value, align } => {
                let (address, value) = (self.pointer(address)?, self.stored_value(value)?);
                self.store(address, value, align)?;
            }
            Inst::Copy { target, source, size, align: Align(align) } => {
                let align = align.min(TRUSTED_ALIGN);
                builder.build_memcpy(
                    self.pointer(target)?,
                    align,
                    self.pointer(source)?,
                    align,
                    self.unit.size(size.0),
                )?;
            }
            Inst::Zero { target, size, align } => {
                let zero = self.unit.context.i8_type().const_zero();
                builder.build_memset(
                    self.pointer(target)?,
                    align.0.min(TRUSTED_ALIGN),
                    zero,
                    self.unit.size(size.0),
                )?;
            }
            Inst::Offset { dest, base, bytes } => {
                let base = self.pointer(base)?;
                self.define(dest, self.offset(base, bytes.0)?);
            }
            Inst::Element { dest, base, index, stride } => {
                let (base, index) = (self.pointer(base)?, self.int(index)?);
                self.define(dest, self.element(self.unit.bytes_type(stride.0)?, base, index)?);
            }
            Inst::Arithmetic { dest, op, left, right } => {
                if op == MachineOp::FloatRemainder {
                    self.isolate()?;
                }
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.define(dest, self.arithmetic(op, left, right)?);
            }
            Inst::Compare { dest, test, left, right } => {
                let result = self.compare(test, left, right)?;
                self.define(dest, result);
            }
            Inst::Cast { dest, op, value } => {
                let result = self.cast(op, value, self.scalar(dest.0))?;
                self.define(dest, result);
            }
            Inst::Select { dest, condition, then, otherwise } => {
                let (then, otherwise) = (self.stored_value(then)?, self.stored_value(otherwise)?);
                let chosen = builder.build_select(self.int(condition)?, then, otherwise, "")?;
                self.define_stored(dest, chosen)?;
            }
            Inst::Lanes { op, lane, count, target, left, right } => {
                self.isolate()?;
                let (ty, align) = (self.unit.vector_type(lane, count), Align(1));
                let (target, left, right) = (self.pointer(target)?, self.pointer(left)?, self.pointer(right)?);
                let result = self.arithmetic(op, self.load(ty, left, align)?, self.load(ty, right, align)?)?;
                self.store(target, result, align)?;
            }
            Inst::Intrinsic { dest, op, args } => self.intrinsic(dest, op, &self.tree[args])?,
            Inst::Note { variable, value } => self.note(variable, value)?,
            Inst::Enter { params, .. } => self.enter(&self.tree[params])?,
            Inst::CallC { results, callee, args, fixed } => {
                self.call(&self.tree[results], callee, &self.tree[args], fixed)?
            }
        }
        Ok(())
    }

    pub fn load(
        &self,
        ty: BasicTypeEnum<'ctx>,
        address: PointerValue<'ctx>,
        align: Align,
    ) -> Result<BasicValueEnum<'ctx>> {
        let loaded = self.builder.build_load(ty, address, "")?;
        set_align(loaded, Align(align.0.min(TRUSTED_ALIGN)))?;
        Ok(loaded)
    }

    pub fn store(&self, address: PointerValue<'ctx>, value: BasicValueEnum<'ctx>, align: Align) -> Result<()> {
        self.builder.build_store(address, value)?.set_alignment(align.0.min(TRUSTED_ALIGN)).map_err(Error::internal)
    }

    fn arithmetic(
        &self,
        op: MachineOp,
        left: BasicValueEnum<'ctx>,
        right: BasicValueEnum<'ctx>,
    ) -> Result<BasicValueEnum<'ctx>> {
        let plain = || Ok(self.builder.build_binop(opcode(op), left, right, "")?);
        self.strict_arithmetic(op, left, right).unwrap_or_else(plain)
    }

    fn compare(&mut self, test: Test, left: Value, right: Value) -> Result<IntValue<'ctx>> {
        let (builder, left, right) = (self.builder, self.stored_value(left)?, self.stored_value(right)?);
        if let Some(outcome) = self.strict_comparison(test, left, right) {
            return Ok(outcome?.into_int_value());
        }
        let float = |test| builder.build_float_compare(test, left.into_float_value(), right.into_float_value(), "");
        let int = |test| match left {
            BasicValueEnum::PointerValue(left) => builder.build_int_compare(test, left, right.into_pointer_value(), ""),
            _ => builder.build_int_compare(test, left.into_int_value(), right.into_int_value(), ""),
        };
        Ok(match test {
            Test::Equal => int(IntPredicate::EQ),
            Test::NotEqual => int(IntPredicate::NE),
            Test::SignedLess => int(IntPredicate::SLT),
            Test::SignedLessOrEqual => int(IntPredicate::SLE),
            Test::UnsignedLess => int(IntPredicate::ULT),
            Test::UnsignedLessOrEqual => int(IntPredicate::ULE),
            Test::FloatEqual => float(FloatPredicate::OEQ),
            Test::FloatNotEqual => float(FloatPredicate::UNE),
            Test::FloatLess => float(FloatPredicate::OLT),
            Test::FloatLessOrEqual => float(FloatPredicate::OLE),
        }?)
    }

    fn cast(&mut self, op: CastOp, value: Value, to: Scalar) -> Result<BasicValueEnum<'ctx>> {
        let (builder, from, value) = (self.builder, self.scalar(value), self.value(value)?);
        let (ty, wide) = (self.unit.scalar_type(to), self.unit.scalar_type(Scalar::I64));
        // The fast selector converts only wide, signed integers to floats.
        let widened = |opcode| builder.build_cast(opcode, value, wide, "");
        let (opcode, value) = match op {
            CastOp::Truncate => (Opcode::Trunc, value),
            CastOp::ZeroExtend => (Opcode::ZExt, value),
            CastOp::SignExtend => (Opcode::SExt, value),
            CastOp::SignedToFloat if self.unit.is_fast => (Opcode::SIToFP, widened(Opcode::SExt)?),
            CastOp::SignedToFloat => (Opcode::SIToFP, value),
            CastOp::UnsignedToFloat if self.unit.is_fast && from != Scalar::I64 => {
                (Opcode::SIToFP, widened(Opcode::ZExt)?)
            }
            CastOp::UnsignedToFloat => {
                self.isolate()?;
                (Opcode::UIToFP, value)
            }
            CastOp::FloatToSigned => return self.call_intrinsic("llvm.fptosi.sat", &[ty, value.get_type()], &[value]),
            CastOp::FloatToUnsigned => {
                return self.call_intrinsic("llvm.fptoui.sat", &[ty, value.get_type()], &[value]);
            }
            CastOp::FloatResize => (if to == Scalar::F32 { Opcode::FPTrunc } else { Opcode::FPExt }, value),
            CastOp::FloatNegate => return Ok(builder.build_float_neg(value.into_float_value(), "")?.into()),
            CastOp::PointerToInt => (Opcode::PtrToInt, value),
            CastOp::IntToPointer => (Opcode::IntToPtr, value),
        };
        self.strict_cast(opcode, value, ty).unwrap_or_else(|| Ok(builder.build_cast(opcode, value, ty, "")?))
    }

    fn intrinsic(&mut self, dest: Option<Dest>, op: Intrinsic, args: &[Value]) -> Result<()> {
        let builder = self.builder;
        let name = match op {
            Intrinsic::MoveBytes => {
                builder.build_memmove(self.pointer(args[0])?, 1, self.pointer(args[1])?, 1, self.int(args[2])?)?;
                return Ok(());
            }
            Intrinsic::FillBytes => {
                builder.build_memset(self.pointer(args[0])?, 1, self.int(args[1])?, self.int(args[2])?)?;
                return Ok(());
            }
            Intrinsic::AtomicLoad
            | Intrinsic::AtomicStore
            | Intrinsic::AtomicAdd
            | Intrinsic::AtomicExchange
            | Intrinsic::AtomicCompareExchange => return self.atomic(dest, op, args),
            Intrinsic::Sqrt => "llvm.sqrt",
            Intrinsic::Sin => "llvm.sin",
            Intrinsic::Cos => "llvm.cos",
            Intrinsic::Floor => "llvm.floor",
            Intrinsic::Ceil => "llvm.ceil",
            Intrinsic::Pow => "llvm.pow",
        };
        let Some(dest) = dest else { return Ok(()) };
        let args = args.iter().map(|&arg| self.value(arg)).collect::<Result<Vec<_>>>()?;
        let plain = || self.call_intrinsic(name, &[self.unit.scalar_type(self.scalar(dest.0))], &args);
        self.define(dest, self.strict_function(op, &args).unwrap_or_else(plain)?);
        Ok(())
    }

    fn call_intrinsic(
        &self,
        name: &str,
        overloads: &[BasicTypeEnum],
        args: &[BasicValueEnum<'ctx>],
    ) -> Result<BasicValueEnum<'ctx>> {
        let args: Vec<_> = args.iter().map(|&arg| arg.into()).collect();
        returned(self.builder.build_call(self.unit.intrinsic(name, overloads)?, &args, "")?)
    }
}

fn opcode(op: MachineOp) -> Opcode {
    match op {
        MachineOp::Add => Opcode::Add,
        MachineOp::Subtract => Opcode::Sub,
        MachineOp::Multiply => Opcode::Mul,
        MachineOp::SignedDivide => Opcode::SDiv,
        MachineOp::UnsignedDivide => Opcode::UDiv,
        MachineOp::SignedRemainder => Opcode::SRem,
        MachineOp::UnsignedRemainder => Opcode::URem,
        MachineOp::And => Opcode::And,
        MachineOp::Or => Opcode::Or,
        MachineOp::Xor => Opcode::Xor,
        MachineOp::ShiftLeft => Opcode::Shl,
        MachineOp::SignedShiftRight => Opcode::AShr,
        MachineOp::UnsignedShiftRight => Opcode::LShr,
        MachineOp::FloatAdd => Opcode::FAdd,
        MachineOp::FloatSubtract => Opcode::FSub,
        MachineOp::FloatMultiply => Opcode::FMul,
        MachineOp::FloatDivide => Opcode::FDiv,
        MachineOp::FloatRemainder => Opcode::FRem,
    }
}
