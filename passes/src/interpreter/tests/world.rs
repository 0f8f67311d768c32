//! A small environment, and a way to write functions for it.

use crate::interpreter::{BuildSettings, Environment, Failure, Machine, Purpose, Request, evaluate};
use crate::{CInterface, Context, Found, Host, Mode};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use sx_ir::languages::ssa::{Block, Edge, Exit, Inst, InstId, Tree};
use sx_ir::*;

/// A place in the user's file.
pub const USERS: Span = Span { start: 1, end: 2 };
pub const SITE: Span = Span { start: 3, end: 4 };

pub struct World {
    pub context: Context,
    pub output: Vec<u8>,
    pub settings: BuildSettings,
    pub c: Option<Box<dyn CInterface>>,
    /// Compiling the first function runs the second.
    pub nested: FxHashMap<Instance, Instance>,
    pub steps: u64,
    trees: FxHashMap<Instance, Rc<Tree>>,
    machine: Machine,
}

impl World {
    pub fn new() -> Self {
        Self::for_target(Target::host().unwrap())
    }

    pub fn for_target(target: Target) -> Self {
        let mut program = Program::new(target);
        program.sources.add("test.sx".into(), Origin::Disk("test.sx".into()), "some text".into());
        let (context, (output, settings, c, nested, trees, machine)) =
            (Context::new(program, Mode::COMPILE_TIME), Default::default());
        Self { context, output, settings, c, nested, steps: 10_000_000, trees, machine }
    }

    pub fn types(&mut self) -> &mut Types {
        &mut self.context.program.types
    }

    pub fn declare(&mut self, name: &str, params: &[Type], result: Type) -> Instance {
        let (name, signature) = (Name::new(name), self.types().function(params, result));
        let function =
            Function { name, span: USERS, signature, linkage: Linkage::Internal, role: None, is_late: false };
        self.context.program.functions.push(function)
    }

    pub fn role(&mut self, role: Role, params: &[Type], result: Type) -> Instance {
        let function = self.declare(role.spelling(), params, result);
        self.context.program.functions[function].role = Some(role);
        function
    }

    pub fn global(&mut self, ty: Type, initial: Initial, change: impl FnOnce(&mut GlobalVariable)) -> Symbol {
        let (name, linkage) = (Name::new("g"), Linkage::Internal);
        let mut global =
            GlobalVariable { name, span: USERS, ty, linkage, is_thread_local: false, is_constant: false, initial };
        change(&mut global);
        Symbol::Global(self.context.program.globals.push(global))
    }

    /// `body` gets the parameters, and gives what the last block returns.
    pub fn define(&mut self, instance: Instance, body: impl FnOnce(&mut Builder, &[Value]) -> Option<Value>) {
        let tree = Tree::new(Frame { instance, ..Frame::default() });
        let mut builder = Builder { world: self, tree, blocks: Vec::new(), params: Vec::new(), insts: Vec::new() };
        let params = builder.signature(instance).params;
        let params: Vec<_> = params.iter().map(|&ty| builder.parameter(ty)).collect();
        let value = body(&mut builder, &params);
        builder.end(Exit::Return { value });
        let Builder { mut tree, blocks, .. } = builder;
        tree.root = tree.list(&blocks);
        self.trees.insert(instance, Rc::new(tree));
    }

    pub fn function(
        &mut self,
        name: &str,
        params: &[Type],
        result: Type,
        body: impl FnOnce(&mut Builder, &[Value]) -> Option<Value>,
    ) -> Instance {
        let function = self.declare(name, params, result);
        self.define(function, body);
        function
    }

    pub fn attempt(
        &mut self,
        purpose: Purpose,
        result: Type,
        body: impl FnOnce(&mut Builder) -> Value,
    ) -> Result<Known, Failure> {
        let function = self.function("root", &[], result, |builder, _| Some(body(builder)));
        let request = Request { function, purpose, site: SITE, step_limit: self.steps };
        evaluate(self, &request).map(|value| value.known().clone())
    }

    pub fn run(&mut self, result: Type, body: impl FnOnce(&mut Builder) -> Value) -> Known {
        match self.attempt(Purpose::Explicit, result, body) {
            Ok(value) => value,
            Err(Failure::Fault(diagnostic)) => panic!("{}", diagnostic.title),
            Err(_) => panic!("the run failed without a fault"),
        }
    }

    pub fn fault(&mut self, result: Type, body: impl FnOnce(&mut Builder) -> Value) -> Diagnostic {
        match self.attempt(Purpose::Explicit, result, body) {
            Err(Failure::Fault(diagnostic)) => *diagnostic,
            _ => panic!("the run did not fault"),
        }
    }

    #[track_caller]
    pub fn assert_fault(&mut self, expected: &str, result: Type, body: impl FnOnce(&mut Builder) -> Value) {
        let title = self.fault(result, body).title;
        assert!(title.contains(expected), "{title}");
    }

    pub fn gives_up(&mut self, body: impl FnOnce(&mut Builder) -> Value) -> bool {
        matches!(self.attempt(Purpose::Automatic, Type::S64, body), Err(Failure::GaveUp))
    }
}

pub struct Builder<'w> {
    pub world: &'w mut World,
    pub tree: Tree,
    blocks: Vec<Block>,
    params: Vec<Dest>,
    insts: Vec<InstId>,
}

impl Builder<'_> {
    fn signature(&self, function: Instance) -> Signature {
        let program = &self.world.context.program;
        program.types.signature(program.functions[function].signature).unwrap()
    }

    fn parameter(&mut self, ty: Type) -> Value {
        let (value, parameter) = if let Class::Scalar(scalar) = self.world.types().class(ty) {
            let value = self.tree.tables.register(scalar).0;
            (value, Parameter::Scalar(value))
        } else {
            let slot = self.tree.tables.slots.next_key();
            (self.slot(ty), Parameter::Memory(slot))
        };
        self.tree.tables.params.push(parameter);
        value
    }

    pub fn bits(&mut self, scalar: Scalar, bits: u64) -> Value {
        self.tree.tables.value(scalar, ValueKind::Int(bits))
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.bits(Scalar::I64, number as u64)
    }

    pub fn float(&mut self, scalar: Scalar, number: f64) -> Value {
        self.tree.tables.value(scalar, ValueKind::Float(FloatBits::new(number)))
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Value {
        self.tree.tables.value(Scalar::Pointer, ValueKind::Symbol(symbol))
    }

    pub fn slot(&mut self, ty: Type) -> Value {
        let slot =
            self.tree.tables.slots.push(SlotInfo { layout: self.world.types().layout(ty), source: None, room: None });
        self.tree.tables.value(Scalar::Pointer, ValueKind::Slot(slot))
    }

    pub fn emit(&mut self, inst: Inst) {
        self.insts.push(self.tree.add(USERS, inst));
    }

    fn define(&mut self, scalar: Scalar, inst: impl FnOnce(Dest) -> Inst) -> Value {
        let dest = self.tree.tables.register(scalar);
        self.emit(inst(dest));
        dest.0
    }

    pub fn op(&mut self, op: MachineOp, left: Value, right: Value) -> Value {
        self.define(self.tree.tables.scalar(left), |dest| Inst::Arithmetic { dest, op, left, right })
    }

    pub fn plus(&mut self, left: Value, amount: i64) -> Value {
        let right = self.int(amount);
        self.op(MachineOp::Add, left, right)
    }

    pub fn test(&mut self, test: Test, left: Value, right: Value) -> Value {
        self.define(Scalar::Bool, |dest| Inst::Compare { dest, test, left, right })
    }

    pub fn cast(&mut self, op: CastOp, to: Scalar, value: Value) -> Value {
        self.define(to, |dest| Inst::Cast { dest, op, value })
    }

    pub fn offset(&mut self, base: Value, bytes: u64) -> Value {
        self.define(Scalar::Pointer, |dest| Inst::Offset { dest, base, bytes: Size(bytes) })
    }

    pub fn element(&mut self, base: Value, index: Value, stride: u64) -> Value {
        self.define(Scalar::Pointer, |dest| Inst::Element { dest, base, index, stride: Size(stride) })
    }

    pub fn load(&mut self, scalar: Scalar, base: Value, bytes: u64) -> Value {
        let address = if bytes == 0 { base } else { self.offset(base, bytes) };
        self.define(scalar, |dest| Inst::Load { dest, address, align: Align(1) })
    }

    pub fn store(&mut self, base: Value, bytes: u64, value: Value) {
        let address = if bytes == 0 { base } else { self.offset(base, bytes) };
        self.emit(Inst::Store { address, value, align: Align(1) });
    }

    pub fn store_int(&mut self, base: Value, bytes: u64, number: i64) {
        let value = self.int(number);
        self.store(base, bytes, value);
    }

    /// A string or slice.
    pub fn slice(&mut self, pointer: Value, len: i64) -> Value {
        let slice = self.slot(Type::STRING);
        self.store(slice, 0, pointer);
        self.store_int(slice, 8, len);
        slice
    }

    pub fn string(&mut self, text: &str) -> Value {
        let bytes = self.symbol(Symbol::String(Bytes::new(text)));
        self.slice(bytes, text.len() as i64)
    }

    /// Gives a scalar result, or the slot of any other.
    pub fn call_as(&mut self, signature: Type, callee: Value, args: &[Value]) -> Value {
        let (result, args) = (self.world.types().signature(signature).unwrap().result, self.tree.list(args));
        let call = |dest, into| Inst::Call { dest, into, callee, args, signature, fixed: None };
        match self.world.types().class(result) {
            Class::Scalar(scalar) => self.define(scalar, |dest| call(Some(dest), None)),
            class => {
                let into = self.slot(result);
                self.emit(call(None, Some(into).filter(|_| class == Class::Memory)));
                into
            }
        }
    }

    pub fn call(&mut self, function: Instance, args: &[Value]) -> Value {
        let callee = self.symbol(Symbol::Function(function));
        self.call_as(self.world.context.program.functions[function].signature, callee, args)
    }

    pub fn malloc(&mut self, size: i64) -> Value {
        let (malloc, size) = (self.world.role(Role::HeapAllocate, &[Type::S64], Type::RAW_POINTER), self.int(size));
        self.call(malloc, &[size])
    }

    pub fn free(&mut self, pointer: Value) {
        let free = self.world.role(Role::HeapFree, &[Type::RAW_POINTER], Type::VOID);
        self.call(free, &[pointer]);
    }

    /// Adds an `i64` parameter to the current block.
    pub fn param(&mut self) -> Value {
        let dest = self.tree.tables.register(Scalar::I64);
        self.params.push(dest);
        dest.0
    }

    pub fn edge(&mut self, target: u32, args: &[Value]) -> Edge {
        Edge { target: BlockId(target), args: self.tree.list(args) }
    }

    pub fn jump(&mut self, target: u32, args: &[Value]) {
        let edge = self.edge(target, args);
        self.end(Exit::Jump { edge });
    }

    pub fn branch(&mut self, condition: Value, then: (u32, &[Value]), otherwise: (u32, &[Value])) {
        let [then, otherwise] = [then, otherwise].map(|(target, args)| self.edge(target, args));
        self.end(Exit::Branch { condition, then, otherwise, is_unlikely: false });
    }

    pub fn end(&mut self, exit: Exit) {
        let params = self.tree.list(&std::mem::take(&mut self.params));
        let (insts, exit) = (self.tree.list(&std::mem::take(&mut self.insts)), self.tree.add(USERS, exit));
        self.blocks.push(Block { label: BlockId::from_index(self.blocks.len()), params, insts, exit });
    }
}

impl Environment for World {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn host(&mut self) -> &mut dyn Host {
        self
    }

    fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn code(&mut self, function: Instance) -> Option<Rc<Tree>> {
        if let Some(function) = self.nested.remove(&function) {
            evaluate(self, &Request { function, purpose: Purpose::Automatic, site: SITE, step_limit: 1000 }).ok()?;
        }
        self.trees.get(&function).cloned()
    }

    /// The key counts the functions that were declared after the late one.
    fn specialize(&mut self, function: Instance, key: i64) -> Option<Instance> {
        Some(Instance(function.0 + key as u32))
    }

    fn settle(&mut self, _: Global) -> bool {
        true
    }

    fn write_output(&mut self, _: i32, bytes: &[u8]) {
        self.output.extend(bytes);
    }

    fn flush_output(&mut self) {}

    fn build_settings(&mut self) -> &mut BuildSettings {
        &mut self.settings
    }
}

impl Host for World {
    fn find(&self, _: &Path) -> Option<Found> {
        None
    }

    fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
        Err(std::io::ErrorKind::NotFound.into())
    }

    fn list(&self, _: &Path) -> std::io::Result<Vec<PathBuf>> {
        Err(std::io::ErrorKind::NotFound.into())
    }

    fn library_paths(&self) -> Vec<Cow<'static, str>> {
        Vec::new()
    }

    fn read_library(&self, _: &str) -> Option<Cow<'static, [u8]>> {
        None
    }

    fn write_output(&mut self, _: i32, _: &[u8]) {}

    fn c_interface(&mut self) -> Option<&mut dyn CInterface> {
        Some(self.c.as_mut()?.as_mut())
    }
}
