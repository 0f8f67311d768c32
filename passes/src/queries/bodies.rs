//! Takes one instance down the pipeline, as far as is asked.

use super::{Memo, Question};
use crate::machine::verify::verify;
use crate::observer::Unit;
use crate::pipeline::Pass;
use crate::types::infer;
use crate::{Compiler, Mode};
use std::rc::Rc;
use sx_ir::languages::{collected, ssa, typed};
use sx_ir::{Instance, Linkage};

impl Compiler<'_> {
    /// The body after inference and every check. `None` if it has an error, or is not ours to compile.
    pub(crate) fn checked(&mut self, instance: Instance) -> Option<Rc<collected::Tree>> {
        // Working out a signature that leaves out the result infers the body on the way.
        let header = self.header(instance);
        let compute = |this: &mut Self| {
            let source = this.items.instances[instance].source.clone().filter(|source| !source.is_abstract)?;
            if let Linkage::Foreign(_) = this.context.program.functions[instance].linkage {
                return None;
            }
            let header = header.or_else(|| this.items.instances[instance].faulty_header.clone())?;
            this.during(Pass::infer, Unit::Function(instance), |this| {
                infer::body(this.queries(), instance, &source, &header)
            })
        };
        self.ask(Question::Body(instance), |this| &mut this.items.instances[instance].checked, compute)?
    }

    /// Runs the checks on what inference made, and keeps the outcome as the instance's body.
    /// A tree that `has_errors` lacks the faulty parts. The rest of it is checked all the same.
    pub(crate) fn accept_body(
        &mut self,
        tree: &typed::Tree,
        has_errors: bool,
        is_shown: bool,
    ) -> Option<Rc<collected::Tree>> {
        let instance = tree.tables.instance;
        let name = self.context.program.functions[instance].name;
        let unit = if is_shown { Unit::Function(instance) } else { Unit::Aside(name) };
        self.show(Pass::infer, unit, tree);
        let first = self.context.diagnostics.len();
        let checked = self.check_types(tree, unit);
        let checked = (!has_errors && !self.context.has_errors_since(first)).then(|| Rc::new(checked));
        self.explain_instance(self.items.instances[instance].scope, first);
        let info = &mut self.items.instances[instance];
        (info.checked, info.for_interpreter) = (Memo::Answered(checked.clone()), None);
        checked
    }

    pub(crate) fn lowered(&mut self, checked: &collected::Tree, mode: Mode, unit: Unit) -> ssa::Tree {
        self.context.mode = mode;
        let simplified = self.simplify(checked, unit);
        let tree = self.make_ssa(simplified, unit);
        if self.options.verify {
            self.during(Pass::build_ssa, unit, |this| {
                if let Err(violation) = verify(&tree, &this.context.program) {
                    use sx_ir::print::Dump;
                    panic!("invalid SSA: {violation}\n{}", tree.to_text(&this.context.program));
                }
            });
        }
        tree
    }

    /// The body with all checks on, whatever the options say.
    pub(crate) fn for_interpreter(&mut self, instance: Instance) -> Option<Rc<ssa::Tree>> {
        if let Some(known) = &self.items.instances[instance].for_interpreter {
            return Some(known.clone());
        }
        let checked = self.checked(instance)?;
        let unit = Unit::Aside(self.context.program.functions[instance].name);
        let tree = Rc::new(self.lowered(&checked, Mode::COMPILE_TIME, unit));
        Some(self.items.instances[instance].for_interpreter.insert(tree).clone())
    }

    /// Only reachable functions are lowered for a build, but a dump of that stage shows every checked one.
    pub(crate) fn show_lowered_functions(&mut self) {
        let stage = Pass::lower_contracts as usize..=Pass::lower_cleanup as usize;
        if !self.options.dump.as_ref().is_some_and(|request| request.passes.clone().any(|pass| stage.contains(&pass))) {
            return;
        }
        self.context.mode = self.options.mode;
        for instance in self.items.instances.keys() {
            let info = &self.items.instances[instance];
            if let (Memo::Answered(Some(checked)), true) = (info.checked.clone(), info.is_mentioned) {
                self.simplify(checked, Unit::Function(instance));
            }
        }
    }
}
