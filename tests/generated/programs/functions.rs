//! The functions that a program declares.

use super::machine::{Code, Function};
use super::statements::braced;
use super::types::{Ty, list};
use super::writer::{Callee, Parameter, Signature, Writer};

/// How deeply the statements and expressions of a function nest.
const DEPTH: u32 = 3;

impl Writer {
    /// `program` keeps exported symbols apart from those of the other programs in a batch.
    pub fn function(&mut self, program: u64, seeds: &[u64]) -> String {
        // A tail call needs two functions with one signature.
        let twin = self.callee_where(|callee| !callee.signature.is_variadic()).filter(|_| self.rng.bool());
        let is_exported = twin.is_none() && self.one_in(4);
        let signature = twin.map_or_else(|| self.signature(is_exported), |twin| twin.signature);
        let (text, function) = self.definition(&signature, seeds);
        let name = format!("fn{}", self.callees.len());
        let symbol = format!("{name}_{program:x}");
        let (mark, name) = match is_exported {
            true if self.rng.bool() => ("#export ".into(), symbol),
            true => (format!("#export \"{symbol}\" "), name),
            false => (String::new(), name),
        };
        self.callees.push(Callee { name: name.clone(), signature, is_exported, function });
        format!("{mark}{name} :: {text}")
    }

    fn signature(&mut self, is_exported: bool) -> Signature {
        let fits = |ty: &Ty| !is_exported || ty.has_c_form() && !matches!(ty, Ty::Array(..));
        let parameter = |this: &mut Self| {
            let ty = if this.rng.bool() { this.any_type() } else { this.borrowing_type() };
            let is_noescape = matches!(ty, Ty::Closure(..)) && !this.one_in(3);
            fits(&ty).then(|| Parameter { is_noescape, ..Parameter::plain(ty) })
        };
        let mut parameters = Vec::from_iter((0..self.rng.u8(..5)).map(|_| self.persist(parameter)));
        match parameters.last_mut() {
            Some(last) if matches!(last.ty, Ty::Slice(_)) => last.is_variadic = !self.one_in(4),
            _ => {
                let count = self.rng.usize(..3);
                for parameter in parameters.iter_mut().rev().take(count).take_while(|it| !it.ty.borrows()) {
                    self.scope.depth = 2;
                    parameter.default = Some(self.aside(|this| this.expected(&parameter.ty)));
                }
            }
        }
        Signature { parameters, result: self.type_where(fits).unwrap(), is_failable: !is_exported && !self.one_in(3) }
    }

    /// What follows a function's `::`.
    pub fn definition(&mut self, signature: &Signature, seeds: &[u64]) -> (String, Function) {
        let Signature { parameters, result, is_failable } = signature;
        let function = self.nested(|this| {
            (this.scope.result, this.scope.may_fail, this.scope.depth) = (Some(result.clone()), *is_failable, DEPTH);
            let first = this.scope.variables.len();
            let names = Vec::from_iter(parameters.iter().map(|parameter| this.declare(&parameter.ty, true)));
            for (variable, parameter) in this.scope.variables[first..].iter_mut().zip(parameters) {
                variable.is_noescape = parameter.is_noescape;
            }
            this.scope.tail_parameters = Some(this.scope.variables[first..].to_vec());
            let write = |this: &mut Self| this.function_body(result, seeds);
            let body = if this.one_in(4) { this.with_contracts(result, write) } else { write(this) };
            Function { parameters: names, body }
        });
        let parameters = list(function.parameters.iter().zip(parameters).map(|(name, parameter)| {
            let mark = if parameter.is_noescape { "#noescape " } else { "" };
            let default = parameter.default.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
            format!("{mark}{}{name}: {}{default}", if parameter.is_variadic { ".." } else { "" }, parameter.ty)
        }));
        let result = if *is_failable { format!("({result}, !)") } else { result.to_string() };
        (format!("({parameters}) -> {result} {}\n", function.body), function)
    }

    fn function_body(&mut self, result: &Ty, seeds: &[u64]) -> Code {
        let mut statements = self.statements(seeds, Self::statement);
        // Methods have no statements, and are kept small since a program has several.
        self.scope.depth -= u32::from(seeds.is_empty());
        match self.scope.may_fail && self.one_in(3) {
            true => statements.extend(self.failure()),
            false => statements.extend(self.jump()),
        }
        braced(statements, self.tail_call().unwrap_or_else(|| self.expected(result)))
    }

    /// Each statement has dice of its own, so that dropping one leaves the others much as they were.
    pub fn statements(&mut self, seeds: &[u64], write: fn(&mut Self) -> Code<()>) -> Vec<Code<()>> {
        let (outer, mut statements) = (self.rng.clone(), Vec::new());
        self.scope.depth = DEPTH;
        for &seed in seeds {
            self.rng.seed(seed);
            statements.push(write(self));
        }
        self.rng = outer;
        statements
    }
}
