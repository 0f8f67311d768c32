//! How much stack a program needs beyond the usual.

use super::Entity;
use crate::Compiler;
use sx_ir::languages::native;
use sx_ir::{Const, LARGE_VARIABLE, Role};

const MOST_EXTRA_STACK: u64 = 1 << 30;

impl Compiler<'_> {
    /// Tells the runtime how much the large variables of all functions take together, since they may be alive at once.
    pub(super) fn ask_for_stack<'t>(&mut self, functions: impl Iterator<Item = &'t native::Tree>) -> u64 {
        let large: u64 = functions.map(native::Tree::large_variables).sum();
        // An argument may be copied once more on its way.
        let extra = (2 * large).next_multiple_of(LARGE_VARIABLE).min(MOST_EXTRA_STACK);
        if let Entity::Global(global) = self.role_value(Role::ExtraStack) {
            self.context.program.globals[global].initial = self.encode(global, Const::int(extra));
        }
        extra
    }
}
