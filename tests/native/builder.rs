//! Builds small programs directly in SSA.

use std::path::Path;
use std::process::{Command, Output};
use sx_backend::{Error, LinkSettings, Opt, Settings};
use sx_ir::languages::ssa::{Block, Edge, Exit, Inst, InstId, Tree};
use sx_ir::*;
use sx_passes::machine::lower_abi;
use sx_passes::{Context, Mode};

pub struct Builder {
    pub context: Context,
    pub reachable: Reachable,
}

pub fn export(symbol: &str) -> Linkage {
    Linkage::Export(Name::new(symbol))
}

pub fn foreign(symbol: &str) -> Linkage {
    let (symbol, library) = (Name::new(symbol), Name::new("c"));
    Linkage::Foreign(Foreign { symbol, library, library_span: Span::NONE, is_variadic: false })
}

pub fn settings(opt: Opt) -> Settings {
    Settings { opt, debug_info: true, ..Settings::default() }
}

/// Runs a command that must succeed, and gives its stdout.
pub fn stdout(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let (stdout, stderr) = (String::from_utf8_lossy(&stdout), String::from_utf8_lossy(&stderr));
    assert!(status.success(), "{command:?} ended with {status}:\n{stdout}{stderr}");
    stdout.into()
}

impl Builder {
    pub fn new(target: Target) -> Self {
        Self { context: Context::new(Program::new(target), Mode::COMPILE_TIME), reachable: Reachable::default() }
    }

    pub fn for_host() -> Self {
        Self::new(Target::host().unwrap())
    }

    pub fn program(&mut self) -> &mut Program {
        &mut self.context.program
    }

    pub fn declare(&mut self, name: &str, linkage: Linkage, params: &[Type], result: Type) -> Instance {
        let (name, signature) = (Name::new(name), self.program().types.function(params, result));
        self.program().functions.push(Function {
            name,
            span: Span::NONE,
            signature,
            linkage,
            role: None,
            is_late: false,
        })
    }

    pub fn global(&mut self, linkage: Linkage, ty: Type, is_thread_local: bool, initial: Initial) -> Symbol {
        let (name, span) = (Name::new("variable"), Span::NONE);
        let variable = GlobalVariable { name, span, ty, linkage, is_thread_local, is_constant: false, initial };
        let global = self.program().globals.push(variable);
        self.reachable.globals.push(global);
        self.name_symbols();
        Symbol::Global(global)
    }

    pub fn data(&mut self, bytes: &[u8], pointers: Vec<(u64, Address)>) -> DataId {
        let data = Data { name: Name::new("data"), bytes: bytes.into(), align: 8, pointers, is_writable: false };
        let id = self.program().data.push(data);
        self.reachable.data.push(id);
        self.name_symbols();
        id
    }

    /// `write` gets the arguments, and gives what its last block returns.
    pub fn define(&mut self, instance: Instance, write: impl FnOnce(&mut Body, &[Value]) -> Option<Value>) {
        let (program, tree) = (&self.context.program, Tree::new(Frame { instance, ..Frame::default() }));
        let (span, blocks, params, insts) = Default::default();
        let mut body = Body { program, tree, span, blocks, params, insts };
        let mut args = Vec::new();
        for &ty in program.types.signature(program.functions[instance].signature).unwrap().params {
            let arg = body.room_for(ty).unwrap();
            let kind = body.tree.tables.values[arg].kind;
            let param = if let ValueKind::Slot(slot) = kind { Parameter::Memory(slot) } else { Parameter::Scalar(arg) };
            body.tree.tables.params.push(param);
            args.push(arg);
        }
        let value = write(&mut body, &args);
        body.end_block(Exit::Return { value }, &[]);
        let Body { mut tree, blocks, .. } = body;
        tree.root = tree.list(&blocks);
        self.reachable.functions.push(lower_abi::run(&tree, &mut self.context));
        self.name_symbols();
    }

    fn name_symbols(&mut self) {
        self.reachable.symbols = sx_passes::machine::monomorphize::symbols(&self.context.program, &self.reachable);
    }

    pub fn objects(&self, opt: Opt) -> Vec<Vec<u8>> {
        sx_backend::objects(&self.context.program, &self.reachable, &settings(opt)).unwrap()
    }

    pub fn build(&self, opt: Opt, output: &Path, link: LinkSettings) -> Result<(), Error> {
        let link = LinkSettings { output: output.into(), ..link };
        sx_backend::link(&self.objects(opt), &self.context.program.target, &link)
    }
}

pub struct Body<'a> {
    program: &'a Program,
    pub tree: Tree,
    /// For what is added next.
    pub span: Span,
    blocks: Vec<Block>,
    params: Vec<Dest>,
    insts: Vec<InstId>,
}

impl Body<'_> {
    pub fn add(&mut self, inst: Inst) {
        self.insts.push(self.tree.add(self.span, inst));
    }

    pub fn compute(&mut self, scalar: Scalar, inst: impl FnOnce(Dest) -> Inst) -> Value {
        let dest = self.tree.tables.register(scalar);
        self.add(inst(dest));
        dest.0
    }

    /// Starts the next block, and gives its parameters.
    pub fn end_block(&mut self, exit: Exit, next_params: &[Scalar]) -> Vec<Value> {
        let (params, insts) = (self.tree.list(&self.params), self.tree.list(&std::mem::take(&mut self.insts)));
        let (label, exit) = (BlockId::from_index(self.blocks.len()), self.tree.add(self.span, exit));
        self.blocks.push(Block { label, params, insts, exit });
        self.params = next_params.iter().map(|&scalar| self.tree.tables.register(scalar)).collect();
        self.params.iter().map(|param| param.0).collect()
    }

    pub fn edge(&mut self, target: u32, args: &[Value]) -> Edge {
        Edge { target: BlockId(target), args: self.tree.list(args) }
    }

    pub fn int(&mut self, scalar: Scalar, value: u64) -> Value {
        self.tree.tables.value(scalar, ValueKind::Int(value))
    }

    pub fn address(&mut self, symbol: Symbol) -> Value {
        self.tree.tables.value(Scalar::Pointer, ValueKind::Symbol(symbol))
    }

    pub fn text(&mut self, text: &str) -> Value {
        self.address(Symbol::String(Bytes::new(text)))
    }

    /// A new register or slot.
    pub fn room_for(&mut self, ty: Type) -> Option<Value> {
        let frame = &mut self.tree.tables;
        match self.program.types.class(ty) {
            Class::Nothing => None,
            Class::Scalar(scalar) => Some(frame.register(scalar).0),
            Class::Memory => {
                let slot =
                    frame.slots.push(SlotInfo { layout: self.program.types.layout(ty), source: None, room: None });
                Some(frame.value(Scalar::Pointer, ValueKind::Slot(slot)))
            }
        }
    }

    /// The scalar at `address`, or for an aggregate the address itself.
    pub fn read(&mut self, ty: Type, address: Value) -> Value {
        let Class::Scalar(scalar) = self.program.types.class(ty) else { return address };
        self.compute(scalar, |dest| Inst::Load { dest, address, align: Align(1) })
    }

    pub fn write(&mut self, ty: Type, address: Value, value: Value) {
        let (size, align) = (Size(self.program.types.layout(ty).size), Align(1));
        self.add(match self.program.types.class(ty) {
            Class::Scalar(_) => Inst::Store { address, value, align },
            _ => Inst::Copy { target: address, source: value, size, align },
        });
    }

    pub fn call(&mut self, function: Instance, args: &[Value]) -> Option<Value> {
        self.call_into(function, args, None, None)
    }

    /// `function` is declared with a parameter for each argument, of which those from `fixed` on are varargs.
    pub fn call_into(
        &mut self,
        function: Instance,
        args: &[Value],
        fixed: Option<u32>,
        into: Option<Value>,
    ) -> Option<Value> {
        let signature = self.program.functions[function].signature;
        let ty = self.program.types.signature(signature).unwrap().result;
        let (dest, into) = match self.program.types.class(ty) {
            Class::Memory => (None, into.or_else(|| self.room_for(ty))),
            _ => (self.room_for(ty).map(Dest), None),
        };
        let (callee, args) = (self.address(Symbol::Function(function)), self.tree.list(args));
        self.add(Inst::Call { dest, into, callee, args, signature, fixed });
        into.or(dest.map(|dest| dest.0))
    }
}
