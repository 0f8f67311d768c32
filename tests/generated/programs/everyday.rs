//! Statements about lists, ranges, chains, reflection and the other small conveniences.

use super::machine::{Code, code, constant, sequence};
use super::numbers::{below, see};
use super::places::{named, read};
use super::statements::{assign, bind, braced, lines, nothing, show};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::Writer;

impl Writer {
    pub fn everyday(&mut self) -> Code<()> {
        let ty = self.type_where(|ty| !matches!(ty, Ty::Optional(_))).unwrap();
        self.sealed(|this| {
            this.scope.depth = this.scope.depth.min(1);
            let statements = match this.rng.u8(..7) {
                0 | 1 => this.list(&ty),
                2 => this.range_case(),
                3 => this.chain(&ty),
                4 => this.held_type(&ty),
                5 => this.reflected_tuple(&ty),
                _ => this.mixed_operands(),
            };
            braced(vec![statements], nothing())
        })
    }

    /// The model keeps the first two elements as an array. `grown` appends more, and so moves them.
    fn list(&mut self, ty: &Ty) -> Code<()> {
        let (name, index) = (self.name(), self.rng.usize(..2));
        let elements = sequence(", ", vec![self.exact(ty), self.exact(ty)]).map("§", Value::Parts);
        let element = || named(&name).map(&format!("§[{index}]"), move |list| list.part(index));
        let value = self.exact(ty).within(&format!("grown(@{name}, §)"));
        let position = format!("{name}[grown(@{name}, {index})]");
        lines(vec![
            bind(&name, &format!(":= list_of({ty}, §)"), elements),
            assign(element(), value),
            show(read(element()).within(&position), ty),
            show(read(named(&name)).within("§[0..=1]"), &Ty::Array(2, ty.clone().into())),
            show(read(named(&name).map("first_of(§)", |list| list.part(0))), ty),
        ])
        .noting("a List")
    }

    fn range_case(&mut self) -> Code<()> {
        let ty = self.type_where(Ty::is_int).unwrap_or(S64);
        let (least, greatest) = ty.range();
        let first = self.rng.i128(least..=greatest);
        let last = self.rng.i128(first..=greatest);
        let range = if self.rng.bool() { format!("{first}..={last}") } else { format!("{first}..{}", last + 1) };
        let near = self.choose(&[first - 1, first, last, last + 1]).clamp(least, greatest);
        let edge = constant(format!("same(cast({ty}) {near})"), Value::Int(near));
        let subject = if self.types.contains(&ty) && self.rng.bool() { self.exact(&ty) } else { edge };
        let template = format!("(if (§) == {{ case {range}: true; else: false; }})");
        see(subject.map(&template, move |value| (first..=last).contains(&value.int()).into()), &Ty::Bool)
            .noting("a range as a case")
    }

    fn chain(&mut self, ty: &Ty) -> Code<()> {
        let (name, is_present) = (self.name(), self.rng.bool());
        let outer = format!("Box(Box([1]{ty}))");
        let optional = Ty::Optional(ty.clone().into());
        let value = match is_present {
            true => self.exact(ty).map(&format!("{outer}.{{ .{{ .[§] }} }}"), Value::some),
            false => constant("null", Value::zero(&optional)),
        };
        let chain = read(named(&name)).then("§?.m0.m0[traced(7, 0)]", move |value, machine| {
            is_present.then(|| machine.print(7));
            Ok(value)
        });
        lines(vec![bind(&name, &format!(": ?{outer} = §"), value), show(chain, &optional)]).noting("a longer chain")
    }

    fn held_type(&mut self, ty: &Ty) -> Code<()> {
        let (name, optional) = (self.name(), Ty::Optional(ty.clone().into()));
        let held = read(named(&name)).map(&format!("held_as({ty}, §)"), Value::some);
        let other = constant(format!("(held_as(Countdown, {name}) == null)"), true.into());
        let measured = constant("(cast(?*Countdown) cast(Measured) Countdown.{ 4 })!.left", Value::Int(4));
        let declaration = bind(&name, &format!(": {ty} = §"), self.exact(ty));
        lines(vec![declaration, show(held, &optional), see(other, &Ty::Bool), see(measured, &S64)])
            .noting("asking what a value holds")
    }

    fn reflected_tuple(&mut self, ty: &Ty) -> Code<()> {
        let (first, second, tuple) = (self.name(), self.name(), self.name());
        let declarations = code(format!("{first}, {second} : {ty};"), |_| Ok(()));
        let copy = self.exact(ty).then(&format!("{second} = §;"), {
            let tuple = tuple.clone();
            move |value, machine| {
                machine.bind(&tuple, Value::Parts(vec![Value::Int(0), value]));
                Ok(())
            }
        });
        let part = |index: usize| named(&tuple).map(&format!("field(§, {index})"), move |whole| whole.part(index));
        let pair = code(format!("{tuple} := ({first}, {second});"), |_| Ok(()));
        let (parts, ty_name) = (named(&tuple), ty.clone());
        let walk = parts.then("inline for §: (part) { shown(part); }", move |whole, machine| {
            (0..2).for_each(|index| machine.print(whole.part(index).get().printed(&ty_name)));
            Ok(())
        });
        let filled = assign(part(0), self.exact(ty));
        lines(vec![declarations, copy, pair, filled, walk]).noting("inline for over a tuple")
    }

    fn mixed_operands(&mut self) -> Code<()> {
        let (width, factor) = (self.name(), below(self.integer(), 4));
        let padded = read(named(&width)).then(
            &format!("print(\"{{:*>{width}$}} \", (Countdown.{{ 2 }} * §).left);"),
            |count, machine| {
                machine.print(format!("{:*>1$}", 2 * count.int(), count.int() as usize));
                Ok(())
            },
        );
        lines(vec![bind(&width, ": s64 = §", factor), padded]).noting("operands of two types, and a variable width")
    }
}
