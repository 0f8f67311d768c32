//! Address arithmetic. A program may move a pointer anywhere, even to null or past it, and compare what it gets. So the
//! optimiser is promised something only about an address that serves for nothing but reading and writing.

use super::Result;
use super::function::Function;
use inkwell::llvm_sys::core::{
    LLVMGEPGetNoWrapFlags, LLVMGEPSetNoWrapFlags, LLVMGetInstructionOpcode, LLVMGetOperand, LLVMIsAMemIntrinsic,
};
use inkwell::llvm_sys::prelude::LLVMValueRef;
use inkwell::llvm_sys::{LLVMGEPFlagNUSW, LLVMOpcode};
use inkwell::types::BasicTypeEnum;
use inkwell::values::{AsValueRef, BasicValue, InstructionOpcode, IntValue, PointerValue};
use sx_ir::Scalar;

impl<'ctx> Function<'_, '_, 'ctx> {
    pub fn offset(&self, base: PointerValue<'ctx>, bytes: u64) -> Result<PointerValue<'ctx>> {
        if bytes == 0 { Ok(base) } else { self.element(self.unit.scalar_type(Scalar::I8), base, self.unit.size(bytes)) }
    }

    pub fn element(
        &self,
        ty: BasicTypeEnum<'ctx>,
        base: PointerValue<'ctx>,
        index: IntValue<'ctx>,
    ) -> Result<PointerValue<'ctx>> {
        // With an index wider than a pointer, LLVM's fast selector makes invalid WebAssembly.
        let word = self.unit.size(0).get_type();
        let index = self.builder.build_int_cast_sign_flag(index, word, true, "")?;
        // SAFETY: a single index is well formed for any sized type.
        let address = unsafe { self.builder.build_gep(ty, base, &[index], "") }?;
        if !self.unit.is_fast {
            let made = address.as_instruction_value().filter(|_| address != base);
            self.addresses.borrow_mut().extend(made.filter(|it| it.get_opcode() == InstructionOpcode::GetElementPtr));
        }
        Ok(address)
    }

    /// Says that such an address has not wrapped round. It need not be `inbounds`, since its base may lie anywhere.
    pub fn mark_accessed_addresses(&self) {
        // An address is made before those that are made from it.
        for &address in self.addresses.borrow().iter().rev() {
            let mut uses = std::iter::successors(address.get_first_use(), |used| used.get_next_use());
            let address = address.as_value_ref();
            // SAFETY: the address is a `getelementptr`, and only instructions use an instruction.
            unsafe {
                if uses.all(|used| only_accesses(used.get_user().as_value_ref(), address)) {
                    LLVMGEPSetNoWrapFlags(address, LLVMGEPFlagNUSW);
                }
            }
        }
    }
}

/// # Safety
/// `user` must be an instruction.
unsafe fn only_accesses(user: LLVMValueRef, address: LLVMValueRef) -> bool {
    // SAFETY: each question suits the opcode that it is asked of.
    unsafe {
        match LLVMGetInstructionOpcode(user) {
            LLVMOpcode::LLVMLoad => true,
            LLVMOpcode::LLVMStore => LLVMGetOperand(user, 0) != address,
            LLVMOpcode::LLVMGetElementPtr => LLVMGEPGetNoWrapFlags(user) != 0,
            _ => !LLVMIsAMemIntrinsic(user).is_null(),
        }
    }
}
