//! Hand-built graphs for tests. Each is a function `(c: bool, n: s64) -> s64`.

use super::build_ssa;
use crate::{Context, Mode};
use sx_ir::languages::flat::{Block, Edge, Exit, Inst, InstId, Tree};
use sx_ir::languages::ssa;
use sx_ir::{
    BlockId, Frame, Function, Key, Linkage, MachineOp, Name, Parameter, Program, Scalar, SourceName, Span, Target,
    Type, Value, ValueKind, Variable, VariableInfo,
};

pub struct Sketch {
    pub context: Context,
    pub c: Value,
    pub n: Value,
    tree: Tree,
    blocks: Vec<Block>,
    insts: Vec<InstId>,
}

impl Sketch {
    pub fn new() -> Self {
        let mut program = Program::new(Target::host().unwrap());
        let signature = program.types.function(&[Type::BOOL, Type::S64], Type::S64);
        let (name, linkage) = (Name::new("f"), Linkage::Internal);
        let function = Function { name, span: Span::NONE, signature, linkage, role: None, is_late: false };
        let mut frame = Frame { instance: program.functions.push(function), ..Frame::default() };
        let [c, n] = [Scalar::Bool, Scalar::I64].map(|scalar| frame.register(scalar).0);
        frame.params = vec![Parameter::Scalar(c), Parameter::Scalar(n)];
        let context = Context::new(program, Mode::COMPILE_TIME);
        Self { context, c, n, tree: Tree::new(frame), blocks: Vec::new(), insts: Vec::new() }
    }

    pub fn int(&mut self, bits: u64) -> Value {
        self.tree.tables.value(Scalar::I64, ValueKind::Int(bits))
    }

    pub fn variable(&mut self, name: Option<&str>) -> Variable {
        let named = |name| SourceName { name, span: Span::NONE, scope: Span::NONE, ty: Type::S64, param: None };
        self.tree.tables.variables.push(VariableInfo { scalar: Scalar::I64, source: name.map(Name::new).map(named) })
    }

    fn emit(&mut self, inst: Inst) {
        self.insts.push(self.tree.add(Span::NONE, inst));
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.emit(Inst::Set { variable, value });
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        let dest = self.tree.tables.register(Scalar::I64);
        self.emit(Inst::Get { dest, variable });
        dest.0
    }

    /// `variable += amount`
    pub fn increase(&mut self, variable: Variable, amount: Value) {
        let (left, dest) = (self.get(variable), self.tree.tables.register(Scalar::I64));
        self.emit(Inst::Arithmetic { dest, op: MachineOp::Add, left, right: amount });
        self.set(variable, dest.0);
    }

    pub fn jump(&mut self, target: u32) {
        self.end(Exit::Jump { edge: Edge { target: BlockId(target) } });
    }

    pub fn branch(&mut self, then: u32, otherwise: u32) {
        let [then, otherwise] = [then, otherwise].map(|target| Edge { target: BlockId(target) });
        self.end(Exit::Branch { condition: self.c, then, otherwise, is_unlikely: false });
    }

    pub fn give(&mut self, variable: Variable) {
        let value = Some(self.get(variable));
        self.end(Exit::Return { value });
    }

    fn end(&mut self, exit: Exit) {
        let (insts, exit) = (self.tree.list(&std::mem::take(&mut self.insts)), self.tree.add(Span::NONE, exit));
        self.blocks.push(Block { label: BlockId::from_index(self.blocks.len()), insts, exit });
    }

    pub fn into_ssa(mut self) -> (ssa::Tree, Program) {
        self.tree.root = self.tree.list(&self.blocks);
        (build_ssa::run(&self.tree, &mut self.context), self.context.program)
    }
}
