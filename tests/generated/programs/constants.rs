//! Constants. `X :: f()` must agree with `x := f()`, whether or not the compiler makes the call itself.

use super::machine::{Code, Frame, Function, Machine, code, constant};
use super::numbers::see;
use super::places::{named, read};
use super::statements::{bind, braced, lines, show};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::{Variable, Writer};

/// Ways to make a number of the pointer `§`.
const ADDRESS_NUMBERS: [&str; 5] = [
    "cast(s64) §",
    "cast(s64) § % 1000003",
    "cast(s64) (cast(u32) cast(u64) § >> 4)",
    "punned(s64, §)",
    "cast(s64) punned([4]u16, §)[1]",
];

/// Statements that print all of a value, with every bit of the floats that are not in a variant.
pub fn reveal(value: Code, ty: &Ty) -> Code<()> {
    if ty.parts().is_empty() {
        return show(value, ty);
    }
    let part = |(index, (suffix, part)): (usize, (String, Ty))| {
        reveal(value.clone().map(&format!("§{suffix}"), move |mut whole| whole.parts().remove(index)), &part)
    };
    lines(ty.parts().into_iter().enumerate().map(part).collect())
}

impl Writer {
    /// Statements that give one call to a constant and to a variable, and look at both.
    pub fn constant_and_variable(&mut self) -> Code<()> {
        match self.rng.u8(..7) {
            0 => self.float_bits(),
            1 => self.constant_slice(),
            2 => self.address_as_number(),
            3 => self.memory_from_c(),
            _ => {
                let ty = self.any_type();
                let feature = if ty.parts().is_empty() { "a scalar constant" } else { "an aggregate constant" };
                let (call, name) = (self.quiet_call(&ty), self.name());
                let statements = self.both_ways(&name, call, true, |value| reveal(value, &ty));
                self.scope.variables.push(Variable::local(&name, &ty));
                statements.noting(feature)
            }
        }
    }

    fn both_ways(&mut self, name: &str, call: Code, may_be_global: bool, look: impl Fn(Code) -> Code<()>) -> Code<()> {
        let mut constant = bind(name, ":: §", call.clone());
        if may_be_global && self.rng.bool() {
            self.helpers += &format!("{constant}\n");
            constant = constant.within("").noting("a global constant");
        } else {
            constant = constant.noting("a local constant");
        }
        let variable = self.name();
        lines(vec![constant, bind(&variable, ":= §", call), look(read(named(name))), look(read(named(&variable)))])
    }

    /// A call of a new function, with a literal argument. It prints nothing and uses no global.
    fn quiet_call(&mut self, ty: &Ty) -> Code {
        let (name, parameter) = (format!("make{}", self.number()), self.any_type());
        let argument = self.alone(|this| this.literal(&parameter));
        let (function, value) = self.persist(|this| {
            let function = this.alone(|this| {
                this.scope.depth = 1;
                let parameters = vec![this.declare(&parameter, true)];
                let first = this.expected(ty);
                let result = this.declare(ty, true);
                let mut statements = vec![bind(&result, &format!(": {ty} = §"), first)];
                statements.extend(this.assignment(ty));
                Function { parameters, body: braced(statements, read(named(&result))) }
            });
            let mut machine = Machine::default();
            let arguments = vec![argument.run(&mut machine).ok()?];
            let value = machine.call(&function, Frame::new(), arguments).ok()?;
            machine.output.is_empty().then_some((function, value))
        });
        self.helpers += &format!("{name} :: ({}: {parameter}) -> {ty} {}\n", function.parameters[0], function.body);
        constant(format!("{name}({argument})"), value)
    }

    /// A float with any bits, often those of a NaN, which arithmetic or a conversion would change.
    fn float_bits(&mut self) -> Code<()> {
        let (width, fraction) = self.choose(&[(32, 23), (32, 23), (64, 52)]);
        let word = Ty::Int { is_signed: false, bits: width };
        let exponent = if self.one_in(4) { 0 } else { (word.range().1 >> 1) >> fraction << fraction };
        let bits = self.rng.i128(0..=word.range().1) | exponent;
        let (call, path) =
            self.choose(&[("§", "§"), ("tupled(true, §)", "§.1"), ("repeated(2, §)", "§[1]"), ("allocated(§)", "§.*")]);
        let float = constant(format!("punned(f{width}, cast({word}) {bits:#x})"), Value::Int(bits));
        let look = |value: Code| see(value.within(path).within(&format!("punned({word}, §)")), &word);
        let name = self.name();
        self.both_ways(&name, float.within(call), true, look).noting("the bits of a constant float")
    }

    fn constant_slice(&mut self) -> Code<()> {
        let (ty, count, name) = (self.any_type(), self.rng.usize(1..4), self.name());
        let call = self.quiet_call(&ty).within(&format!("repeated({count}, §)"));
        let look = |element: Code| {
            let length = constant(format!("{element}.len"), Value::Int(count as i128));
            lines(vec![see(length, &S64), show(element.within(&format!("§[{}]", count - 1)), &ty)])
        };
        self.both_ways(&name, call, true, look).noting("a constant slice")
    }

    /// A pointer together with a number that was made of it. The two must still belong together.
    fn address_as_number(&mut self) -> Code<()> {
        let (maker, name, number) = (format!("make{}", self.number()), self.name(), self.choose(&ADDRESS_NUMBERS));
        let body = format!("p := allocated(n); (p, {})", number.replace('§', "p"));
        self.helpers += &format!("{maker} :: (n: s64) -> (*s64, s64) {{ {body} }}\n");
        let call = self.number_literal(&S64).within(&format!("{maker}(§)"));
        let look = |pointee: Code| {
            let agreement = format!("({pointee}.1 == {})", number.replace('§', &format!("{pointee}.0")));
            lines(vec![see(constant(agreement, true.into()), &Ty::Bool), see(pointee.within("§.0.*"), &S64)])
        };
        self.both_ways(&name, call, true, look).noting("an address as a number in a constant")
    }

    /// Memory from `malloc`, which C's `free` must accept. A global's can be freed only once, so `run` does that last.
    fn memory_from_c(&mut self) -> Code<()> {
        let (ty, name) = (self.any_type(), self.name());
        let call = self.quiet_call(&ty).within("allocated_by_c(§)");
        if self.rng.bool() {
            self.helpers += &format!("{name} :: {call};\n");
            self.farewells.push(code(format!("free_by_c({name});"), |_| Ok(())));
            return show(call.within(&format!("{name}.*")), &ty).noting("malloc in a global constant");
        }
        let look = |pointee: Code| {
            let release = format!("§ free_by_c({pointee});");
            show(pointee.within("§.*"), &ty).within(&release)
        };
        self.both_ways(&name, call, false, look).noting("malloc in a local constant")
    }
}
