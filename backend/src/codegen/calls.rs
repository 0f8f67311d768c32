//! Entering, calling and leaving functions, with aggregates moved between memory and registers piece by piece.

use super::Result;
use super::abi::passings;
use super::function::Function;
use super::symbols::interface;
use crate::Error;
use inkwell::attributes::AttributeLoc;
use inkwell::values::{BasicValue, BasicValueEnum, CallSiteValue, LLVMTailCallKind, PointerValue};
use sx_ir::languages::native::Operand;
use sx_ir::{Align, Arch, Dest, Linkage, Passing, Piece, Symbol, Value, ValueKind};

/// The aggregate may be a field of a packed struct.
const ANYWHERE: Align = Align(1);

pub fn returned(call: CallSiteValue) -> Result<BasicValueEnum> {
    call.try_as_basic_value().basic().ok_or_else(|| Error::internal("a call gives no value"))
}

impl<'ctx> Function<'_, '_, 'ctx> {
    pub fn enter(&mut self, params: &[Operand]) -> Result<()> {
        params.iter().zip(self.llvm.get_param_iter()).try_for_each(|(&operand, param)| self.receive(operand, param))
    }

    pub fn call(&mut self, results: &[Operand], callee: Value, args: &[Operand], fixed: Option<u32>) -> Result<()> {
        if fixed.is_some() {
            self.check_variadic_call(callee, args)?;
        }
        let ty = self.unit.function_type(passings(args), passings(results), fixed);
        let sent = args.iter().map(|&arg| Ok(self.send(arg)?.into())).collect::<Result<Vec<_>>>()?;
        let call = self.builder.build_indirect_call(ty, self.pointer(callee)?, &sent, "")?;
        self.unit.abi_attributes(passings(args), passings(results), |place, found| call.add_attribute(place, found))?;
        if let ValueKind::Symbol(Symbol::Function(instance)) = self.tree.tables.values[callee].kind
            && let Some(name) = self.unit.call_attribute(instance)
        {
            call.add_attribute(AttributeLoc::Function, self.unit.attribute(name, 0));
        }
        if self.is_huge {
            call.add_attribute(AttributeLoc::Function, self.unit.attribute("noinline", 0));
        }
        self.keep_strict(call);
        if let [only] = *results {
            return self.receive(only, returned(call)?);
        }
        results.iter().zip(0..).try_for_each(|(&operand, index)| {
            let register = self.builder.build_extract_value(returned(call)?.into_struct_value(), index, "")?;
            self.receive(operand, register)
        })
    }

    fn check_variadic_call(&self, callee: Value, args: &[Operand]) -> Result<()> {
        let (plan, is_wide) = (self.unit.plan, |it| matches!(it, Passing::Piece(piece) if piece.register.size(8) > 16));
        if let ValueKind::Symbol(symbol) = self.tree.tables.values[callee].kind
            && let Linkage::Foreign(foreign) = plan.linkage(symbol)
            && plan.program.target.follows_gcc()
            && passings(args).any(is_wide)
        {
            return Err(Error::WideVectorBeforeVarargs(foreign.symbol.to_string()));
        }
        Ok(())
    }

    pub fn tail_call(&mut self, callee: Value, args: &[Operand]) -> Result<()> {
        let results = interface(self.tree)?.1;
        let sent = args.iter().map(|&arg| Ok(self.send(arg)?.into())).collect::<Result<Vec<_>>>()?;
        let call = self.builder.build_indirect_call(self.llvm.get_type(), self.pointer(callee)?, &sent, "")?;
        self.unit
            .abi_attributes(passings(args), results.iter().copied(), |place, found| call.add_attribute(place, found))?;
        if self.unit.plan.program.target.arch == Arch::Wasm32 {
            // Only a program that asks for a tail call needs an engine that has them.
            let feature = self.unit.context.create_string_attribute("target-features", "+tail-call");
            self.llvm.add_attribute(AttributeLoc::Function, feature);
        }
        call.set_tail_call_kind(LLVMTailCallKind::LLVMTailCallKindMustTail);
        self.builder.build_return(returned(call).ok().as_ref().map(|result| result as &dyn BasicValue))?;
        Ok(())
    }

    pub fn leave(&mut self, results: &[Operand]) -> Result<()> {
        let sent = results.iter().map(|&result| self.send(result)).collect::<Result<Vec<_>>>()?;
        if sent.len() < 2 {
            self.builder.build_return(sent.first().map(|only| only as &dyn BasicValue))?;
            return Ok(());
        }
        // The fast selector cannot return two registers, so a function does that in only one block.
        let target = match self.shared_return.take() {
            Some(known) => known,
            None => self.new_target(&sent.iter().map(BasicValueEnum::get_type).collect::<Vec<_>>())?,
        };
        self.builder.build_unconditional_branch(target.take(&sent, self.current))?;
        self.shared_return = Some(target);
        Ok(())
    }

    pub fn finish_shared_return(&mut self) -> Result<()> {
        let Some(target) = self.shared_return.take() else { return Ok(()) };
        self.enter_block(target.block);
        self.builder.unset_current_debug_location();
        self.builder
            .build_aggregate_return(&target.params.iter().map(|phi| phi.as_basic_value()).collect::<Vec<_>>())?;
        Ok(())
    }

    fn send(&mut self, Operand { passing, value }: Operand) -> Result<BasicValueEnum<'ctx>> {
        let Passing::Piece(piece) = passing else { return self.value(value) };
        let (base, ty) = (self.pointer(value)?, self.unit.register_type(piece.register));
        let Some(run) = piece.run else { return self.load(ty, self.register_address(base, piece, 0)?, ANYWHERE) };
        let mut registers = self.unit.passing_type(passing).into_array_type().get_poison();
        for index in 0..run.into() {
            let register = self.load(ty, self.register_address(base, piece, index)?, ANYWHERE)?;
            registers = self.builder.build_insert_value(registers, register, index, "")?.into_array_value();
        }
        Ok(registers.into())
    }

    fn receive(&mut self, Operand { passing, value }: Operand, arrived: BasicValueEnum<'ctx>) -> Result<()> {
        let Passing::Piece(piece) = passing else {
            self.define(Dest(value), arrived);
            return Ok(());
        };
        let base = self.pointer(value)?;
        let Some(run) = piece.run else { return self.store(self.register_address(base, piece, 0)?, arrived, ANYWHERE) };
        (0..run.into()).try_for_each(|index| {
            let register = self.builder.build_extract_value(arrived.into_array_value(), index, "")?;
            self.store(self.register_address(base, piece, index)?, register, ANYWHERE)
        })
    }

    fn register_address(&self, base: PointerValue<'ctx>, piece: Piece, index: u32) -> Result<PointerValue<'ctx>> {
        let size = piece.register.size(self.unit.plan.program.types.pointer_size);
        self.offset(base, u64::from(piece.offset) + size * u64::from(index))
    }
}
