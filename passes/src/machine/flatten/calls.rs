//! Calls and returns.

use super::facts::Reach;
use super::{Address, Flatten, Reached, Target};
use sx_ir::languages::checked::ExprId;
use sx_ir::languages::flat::{Exit, Inst};
use sx_ir::tree::{List, Scratch};
use sx_ir::{Class, Intrinsic, Linkage, Symbol, Type, Value, ValueKind};

impl Flatten<'_> {
    /// Gives the result if it is a scalar. An aggregate goes to `to`, if it is wanted.
    pub(super) fn call(&mut self, callee: ExprId, args: List<ExprId>, to: Option<Address>) -> Reached<Option<Value>> {
        let (mut signature, nodes) = (self.ty(callee), &self.tree[args]);
        let (callee, args) = (self.scalar(callee)?, self.operands(nodes)?);
        let Some(declared) = self.types().signature(signature) else {
            panic!("a value of type `{}` is called", self.types().name(signature));
        };
        let varargs = nodes.get(declared.params.len()..).unwrap_or_default();
        let fixed = (!varargs.is_empty() || self.is_variadic(callee)).then_some(declared.params.len() as u32);
        if !varargs.is_empty() {
            let params: Vec<_> =
                declared.params.iter().copied().chain(varargs.iter().map(|&arg| self.ty(arg))).collect();
            signature = self.program.types.function(&params, declared.result);
        }
        let call = |dest, into| Inst::Call { dest, into, callee, args, signature, fixed };
        match self.types().class(declared.result) {
            Class::Scalar(scalar) => return Some(Some(self.code.define(scalar, |dest| call(Some(dest), None)))),
            Class::Nothing => self.code.emit(call(None, None)),
            Class::Memory => {
                let direct = to.filter(|to| to.align >= self.types().layout(declared.result).align);
                let result = direct.unwrap_or_else(|| self.temporary(declared.result));
                let into = self.pointer(result);
                self.code.emit(call(None, Some(into)));
                if let (Some(to), None) = (to, direct) {
                    self.copy(to, result, declared.result);
                }
            }
        }
        if declared.result == Type::NEVER { self.code.end(Exit::Unreachable) } else { Some(None) }
    }

    /// A variadic function is called as one even without any varargs.
    fn is_variadic(&self, callee: Value) -> bool {
        let ValueKind::Symbol(Symbol::Function(instance)) = self.code.kind(callee) else { return false };
        matches!(self.program.functions[instance].linkage, Linkage::Foreign(foreign) if foreign.is_variadic)
    }

    pub(super) fn intrinsic(&mut self, op: Intrinsic, args: List<ExprId>, result: Class) -> Reached<Option<Value>> {
        let args = self.operands(&self.tree[args])?;
        let dest = if let Class::Scalar(scalar) = result { Some(self.code.frame().register(scalar)) } else { None };
        self.code.emit(Inst::Intrinsic { dest, op, args });
        Some(dest.map(|dest| dest.0))
    }

    pub(super) fn leave_function(&mut self, value: Option<ExprId>) -> Reached {
        let value = match value {
            Some(value) if self.types().class(self.tree.tables.result) == Class::Nothing => {
                self.write(value, Target::Discard).map(|()| None)?
            }
            Some(value) => self.passed(value, Reach::NOTHING)?,
            None => None,
        };
        self.code.end(Exit::Return { value })
    }

    pub(super) fn tail_call(&mut self, callee: ExprId, args: List<ExprId>) -> Reached {
        let (callee, args) = (self.scalar(callee)?, self.operands(&self.tree[args])?);
        self.code.end(Exit::TailCall { callee, args })
    }

    fn operands(&mut self, nodes: &[ExprId]) -> Reached<List<Value>> {
        let mut later = Scratch::from_elem(Reach::NOTHING, nodes.len());
        for index in (1..nodes.len()).rev() {
            later[index - 1] = later[index] | self.facts.of(nodes[index]).changes;
        }
        let mut values = Scratch::new();
        for (&node, later) in nodes.iter().zip(later) {
            values.extend(self.passed(node, later)?);
        }
        Some(self.code.list(&values))
    }

    /// What stands for a value where it crosses a call.
    fn passed(&mut self, node: ExprId, later: Reach) -> Reached<Option<Value>> {
        match self.class(node) {
            Class::Nothing => self.write(node, Target::Discard).map(|()| None),
            Class::Scalar(_) => self.scalar(node).map(Some),
            Class::Memory => self.aggregate(node, later).map(|address| Some(self.pointer(address))),
        }
    }
}
