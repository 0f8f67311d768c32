//! A thread-local is reached through a small function, which the optimiser inlines.
//!
//! That keeps the fast instruction selector, which cannot address one, out of trouble. It is also the one place that
//! differs under the JIT, where the global is only the template of each thread's copy.

use super::{Result, Unit};
use crate::jit::THREAD_COPY;
use crate::plan::Destination;
use inkwell::attributes::AttributeLoc;
use inkwell::module::Linkage;
use inkwell::values::FunctionValue;
use sx_ir::{Global, Symbol};

impl<'ctx> Unit<'_, 'ctx> {
    /// The function that gives the running thread's address of `global`.
    pub(super) fn accessor(&mut self, global: Global) -> Result<FunctionValue<'ctx>> {
        if let Some(&known) = self.accessors.get(&global) {
            return Ok(known);
        }
        let (variable, pointer) = (self.symbol(Symbol::Global(global))?, self.pointer_type());
        let name = format!("{}$address", variable.get_name().to_string_lossy());
        let accessor = self.module.add_function(&name, pointer.fn_type(&[], false), Some(Linkage::Internal));
        accessor.add_attribute(AttributeLoc::Function, self.attribute("nounwind", 0));
        let builder = self.context.create_builder();
        builder.position_at_end(self.context.append_basic_block(accessor, ""));
        let variable = variable.as_pointer_value().into();
        let address = if self.plan.destination == Destination::ThisProcess {
            let program = self.plan.program;
            let ty = program.globals[global].ty;
            let numbers = [global.0.into(), program.types.layout(ty).size, program.types.variable_align(ty)];
            let [index, size, align] = numbers.map(|number| self.size(number).into());
            builder.build_call(self.thread_copy(), &[index, variable, size, align], "")?
        } else {
            builder.build_call(self.intrinsic("llvm.threadlocal.address", &[pointer.into()])?, &[variable], "")?
        };
        builder.build_return(Some(&super::calls::returned(address)?))?;
        self.accessors.insert(global, accessor);
        Ok(accessor)
    }

    fn thread_copy(&self) -> FunctionValue<'ctx> {
        self.module.get_function(THREAD_COPY).unwrap_or_else(|| {
            let (word, pointer) = (self.size(0).get_type().into(), self.pointer_type());
            let function = self.module.add_function(
                THREAD_COPY,
                pointer.fn_type(&[word, pointer.into(), word, word], false),
                None,
            );
            // Its answer never changes within a thread, so like `errno`'s it may be reused and hoisted.
            for name in ["nounwind", "willreturn", "speculatable", "memory"] {
                function.add_attribute(AttributeLoc::Function, self.attribute(name, 0));
            }
            function
        })
    }
}
