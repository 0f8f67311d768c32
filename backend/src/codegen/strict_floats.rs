//! In a program that uses the floating-point environment, an operation on floats is one of LLVM's constrained
//! intrinsics, which the optimiser neither folds, moves nor drops. In any other, each `strict_…` here gives `None`.

use super::Result;
use super::calls::returned;
use super::function::Function;
use inkwell::attributes::AttributeLoc;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{BasicMetadataValueEnum, BasicValueEnum, CallSiteValue, InstructionOpcode as Opcode};
use sx_ir::{Intrinsic, MachineOp, Test};

type Strict<'ctx> = Option<Result<BasicValueEnum<'ctx>>>;

const ROUNDS: &[&str] = &["round.dynamic"];
const IS_EXACT: &[&str] = &[];

impl<'ctx> Function<'_, '_, 'ctx> {
    /// Keeps the optimiser from evaluating a call, as it would one of `exp`.
    pub fn keep_strict(&self, call: CallSiteValue) {
        if self.unit.plan.has_strict_floats {
            call.add_attribute(AttributeLoc::Function, self.unit.attribute("strictfp", 0));
        }
    }

    pub fn strict_arithmetic(
        &self,
        op: MachineOp,
        left: BasicValueEnum<'ctx>,
        right: BasicValueEnum<'ctx>,
    ) -> Strict<'ctx> {
        let name = match op {
            MachineOp::FloatAdd => "fadd",
            MachineOp::FloatSubtract => "fsub",
            MachineOp::FloatMultiply => "fmul",
            MachineOp::FloatDivide => "fdiv",
            MachineOp::FloatRemainder => "frem",
            _ => return None,
        };
        let is_sum = self.unit.plan.has_strict_floats && matches!(op, MachineOp::FloatAdd | MachineOp::FloatSubtract);
        match if is_sum { self.fenced(left) } else { Ok(left) } {
            Ok(left) => self.constrained(name, &[left.get_type()], &[left, right], ROUNDS),
            failure => Some(failure),
        }
    }

    /// LLVM folds an exact sum of constants even so, though the sign of a zero depends on the rounding.
    fn fenced(&self, value: BasicValueEnum<'ctx>) -> Result<BasicValueEnum<'ctx>> {
        let fence = self.unit.intrinsic("llvm.arithmetic.fence", &[value.get_type()])?;
        let call = self.builder.build_call(fence, &[value.into()], "")?;
        self.keep_strict(call);
        returned(call)
    }

    /// As in C, an ordering signals on a NaN and an equality does not.
    pub fn strict_comparison(
        &self,
        test: Test,
        left: BasicValueEnum<'ctx>,
        right: BasicValueEnum<'ctx>,
    ) -> Strict<'ctx> {
        let (name, predicate) = match test {
            Test::FloatEqual => ("fcmp", "oeq"),
            Test::FloatNotEqual => ("fcmp", "une"),
            Test::FloatLess => ("fcmps", "olt"),
            Test::FloatLessOrEqual => ("fcmps", "ole"),
            _ => return None,
        };
        self.constrained(name, &[left.get_type()], &[left, right], &[predicate])
    }

    pub fn strict_cast(&self, opcode: Opcode, value: BasicValueEnum<'ctx>, to: BasicTypeEnum<'ctx>) -> Strict<'ctx> {
        let (name, options) = match opcode {
            Opcode::SIToFP => ("sitofp", ROUNDS),
            Opcode::UIToFP => ("uitofp", ROUNDS),
            Opcode::FPTrunc => ("fptrunc", ROUNDS),
            Opcode::FPExt => ("fpext", IS_EXACT),
            _ => return None,
        };
        self.constrained(name, &[to, value.get_type()], &[value], options)
    }

    pub fn strict_function(&self, op: Intrinsic, args: &[BasicValueEnum<'ctx>]) -> Strict<'ctx> {
        let options = if matches!(op, Intrinsic::Floor | Intrinsic::Ceil) { IS_EXACT } else { ROUNDS };
        self.constrained(&op.to_string(), &[args.first()?.get_type()], args, options)
    }

    fn constrained(
        &self,
        name: &str,
        overloads: &[BasicTypeEnum],
        operands: &[BasicValueEnum<'ctx>],
        options: &[&str],
    ) -> Strict<'ctx> {
        self.unit.plan.has_strict_floats.then(|| {
            let function = self.unit.intrinsic(&format!("llvm.experimental.constrained.{name}"), overloads)?;
            let options = options.iter().chain(&["fpexcept.strict"]);
            let options = options.map(|option| BasicMetadataValueEnum::from(self.unit.context.metadata_string(option)));
            let args: Vec<_> = operands.iter().map(|&operand| operand.into()).chain(options).collect();
            let call = self.builder.build_call(function, &args, "")?;
            self.keep_strict(call);
            returned(call)
        })
    }
}
