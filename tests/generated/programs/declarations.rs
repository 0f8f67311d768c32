//! Whole programs: their types, globals, protocol and functions.

use super::machine::{Code, Exit, Frame, Function, Machine, Place, code, constant};
use super::places::{named, read};
use super::statements::{braced, nothing, show};
use super::types::{S64, Ty, list};
use super::values::Value;
use super::writer::{Callee, Variable, Writer};
use crate::batch::Program;

/// How deeply the statements and expressions of a function nest.
const DEPTH: u32 = 3;

const MAX_WEIGHT: usize = 8;

/// A seed for the declarations, and one for each statement of each function. The last function is `run`.
/// Shrinking drops statements and functions.
pub type Recipe = (u64, Vec<Vec<u64>>);

pub fn mixed_program((seed, bodies): &Recipe) -> Program {
    let (mut writer, mut machine) = (Writer::new(*seed), Machine::default());
    let mut source = writer.types() + &writer.globals(&mut machine) + &writer.protocol();
    let (run, helpers) = bodies.split_last().unwrap();
    helpers.iter().for_each(|seeds| source += &writer.function(seeds));
    let mut statements = writer.statements(run);
    for callee in writer.callees.clone() {
        statements.push(show(writer.nested(|this| this.marked_call(&callee)), &callee.result));
    }
    let variables = writer.scope.variables.iter().filter(|variable| !variable.ty.borrows());
    statements.extend(variables.map(|variable| show(read(named(&variable.name)), &variable.ty)));
    finish(&source, statements, machine)
}

pub fn arithmetic_program(seed: u64, ty: &Ty) -> Program {
    finish("", Writer::new(seed).arithmetic(ty), Machine::default())
}

fn finish(declarations: &str, statements: Vec<Code<()>>, mut machine: Machine) -> Program {
    let body = braced(statements, nothing());
    assert!(body.run(&mut machine).is_ok(), "nothing jumps out of `run`");
    Program { source: format!("#import \"prelude.sx\";\n{declarations}run :: () {body}\n"), expected: machine.output }
}

/// Contracts that always hold, and print what they see.
fn with_contracts(body: Code, ty: Ty) -> Code {
    let contracts = "{\n#require shown(g0);\n#ensure shown(result) and shown(old(g0));";
    code(body.text.replacen('{', contracts, 1), move |machine| {
        let old = machine.variable("g0").get().int();
        machine.print(old);
        let result = match body.run(machine) {
            Ok(result) | Err(Exit::Return(result)) => result,
            failure => return failure,
        };
        machine.print(format!("{} {old}", result.printed(&ty)));
        Ok(result)
    })
}

impl Writer {
    fn types(&mut self) -> String {
        self.types = vec![S64, Ty::Bool, self.number_type(), self.number_type()];
        if self.one_in(3) {
            self.types.push(Ty::String);
        }
        let mut source = String::new();
        for _ in 0..self.rng.u8(3..6) {
            let (ty, declaration) =
                self.persist(|this| Some(this.new_type()).filter(|(ty, _)| ty.weight() <= MAX_WEIGHT));
            self.types.push(ty);
            source += &declaration;
        }
        source
    }

    /// A type made of those there are, and its declaration if it needs one.
    fn new_type(&mut self) -> (Ty, String) {
        let (name, first) = (format!("T{}", self.types.len()), self.any_type());
        let parts: Vec<_> = (0..self.rng.u8(2..5)).map(|_| self.any_type()).collect();
        match self.rng.u8(..11) {
            0 | 1 => (Ty::Array(self.rng.usize(1..5), first.into()), String::new()),
            2 | 3 if !matches!(first, Ty::Optional(_)) => (Ty::Optional(first.into()), String::new()),
            4 => (Ty::Tuple(parts), String::new()),
            5 => (Ty::Struct(format!("Box({first})"), vec![first]), String::new()),
            6 | 7 => {
                let payloads: Vec<_> = parts.into_iter().take(3).map(|ty| self.rng.bool().then_some(ty)).collect();
                let variants = payloads.iter().zip(0..).map(|(payload, index)| match payload {
                    Some(ty) => format!("v{index}: {ty}; "),
                    None => format!("v{index}; "),
                });
                let (variants, backing) = (String::from_iter(variants), self.choose(&["", "u8 ", "s16 "]));
                (Ty::Enum(name.clone(), payloads), format!("{name} :: enum {backing}{{ {variants}}}\n"))
            }
            _ => {
                let fields = String::from_iter(parts.iter().zip(0..).map(|(ty, index)| format!("m{index}: {ty}; ")));
                let layout = self.choose(&["", "", "#packed "]);
                (Ty::Struct(name.clone(), parts), format!("{name} :: struct {layout}{{ {fields}}}\n"))
            }
        }
    }

    fn globals(&mut self, machine: &mut Machine) -> String {
        let mut source = String::new();
        let mut globals = Vec::new();
        for (ty, index) in self.types.clone().into_iter().zip(0..) {
            let value = match self.rng.u8(..6) {
                0 => constant("", Value::zero(&ty)),
                1 => self.literal(&ty).within(" = #run §"),
                _ => self.literal(&ty).within(" = §"),
            };
            let (name, storage) = (format!("g{index}"), if self.one_in(10) { "#thread_local " } else { "" });
            source += &format!("{storage}{name}: {ty}{value};\n");
            let value = value.run(machine).ok().unwrap();
            machine.globals.insert(name.clone(), Place::new(value));
            globals.push(Variable { name, ty, is_mutable: true, is_global: true });
        }
        machine.frame = Frame::new();
        self.scope.variables = globals;
        source
    }

    fn protocol(&mut self) -> String {
        let layout = self.choose(&["", "#inline "]);
        let methods = "poke :: (n: s64) -> s64;\ntwice :: (n: s64) -> s64 { self.poke(self.poke(n)) }";
        let mut source = format!("Probe :: protocol {layout}{{\n{methods}\n}}\n");
        for _ in 0..2 {
            let ty = self.any_type();
            let is_declared = matches!(&ty, Ty::Struct(name, _) | Ty::Enum(name, _) if name.starts_with('T'));
            if is_declared && self.probes.iter().all(|(other, _)| *other != ty) {
                let seeds = [self.rng.u64(..)];
                let (text, method) = self.definition(&[Ty::Pointer(ty.clone().into()), S64], &S64, false, &seeds);
                source += &format!("impl Probe for {ty} {{\npoke :: {text}}}\n");
                let (text, add) = self.definition(&[ty.clone(), ty.clone()], &ty, false, &[]);
                source += &format!("impl Add for {ty} {{\nadd :: {text}}}\n");
                self.probes.push((ty.clone(), method));
                self.sums.push((ty, add));
            }
        }
        source
    }

    fn function(&mut self, seeds: &[u64]) -> String {
        let parameter = |this: &mut Self| if this.rng.bool() { this.any_type() } else { this.borrowing_type() };
        let parameters: Vec<_> = (0..self.rng.u8(..4)).map(|_| parameter(self)).collect();
        let (name, result, is_failable) = (format!("fn{}", self.callees.len()), self.any_type(), self.rng.bool());
        let (text, function) = self.definition(&parameters, &result, is_failable, seeds);
        self.callees.push(Callee { name: name.clone(), parameters, result, is_failable, function });
        format!("{name} :: {text}")
    }

    fn definition(&mut self, types: &[Ty], result: &Ty, is_failable: bool, seeds: &[u64]) -> (String, Function) {
        let function = self.nested(|this| {
            (this.scope.result, this.scope.may_fail) = (Some(result.clone()), is_failable);
            let parameters = types.iter().map(|ty| this.declare(ty, true)).collect();
            let mut statements = this.statements(seeds);
            statements.extend(this.jump());
            let body = braced(statements, this.expected(result));
            Function { parameters, body: if this.one_in(4) { with_contracts(body, result.clone()) } else { body } }
        });
        let parameters = list(function.parameters.iter().zip(types).map(|(name, ty)| format!("{name}: {ty}")));
        let result = if is_failable { format!("({result}, !)") } else { result.to_string() };
        (format!("({parameters}) -> {result} {}\n", function.body), function)
    }

    /// Each statement has dice of its own, so that dropping one leaves the others much as they were.
    fn statements(&mut self, seeds: &[u64]) -> Vec<Code<()>> {
        let (outer, mut statements) = (self.rng.clone(), Vec::new());
        self.scope.depth = DEPTH;
        for &seed in seeds {
            self.rng.seed(seed);
            statements.push(self.statement());
        }
        self.rng = outer;
        statements
    }
}
