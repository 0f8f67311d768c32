//! Every implicit conversion, inside optionals and tuples.

use super::machine::{Code, constant};
use super::numbers::{cast, see};
use super::places::{named, read};
use super::statements::{bind, braced, lines, show};
use super::types::{S64, Ty};
use super::values::Value;
use super::writer::Writer;

/// How many kinds of conversion `Writer::conversion` knows.
const KINDS: u8 = 14;

struct Conversion {
    from: String,
    to: String,
    /// Declares the variables that the other two use.
    setup: Code<()>,
    /// An expression, for where `from` is expected.
    value: String,
    /// Prints the converted value, for which `¤` stands.
    look: Code<()>,
}

impl Writer {
    /// A statement that converts a tuple or an optional part by part, and prints the result.
    pub fn conversion_of_parts(&mut self) -> Code<()> {
        let depth = self.rng.u32(1..3);
        let Conversion { from, to, setup, value, look } = self.aside(|this| this.wrapped_conversion(depth, true));
        let (source, target) = (self.name(), self.name());
        let (statement, path) = match self.rng.u8(..4) {
            0 => (format!("{target}: {to} = {source};"), target),
            1 => (format!("{target}: {to} = ---; {target} = same({source});"), target),
            2 => (format!("{target} := Box({to}).{{ {source} }};"), format!("{target}.m0")),
            _ => {
                let text = format!("((¤: {to}) {{ {look} }})({source});").replace('¤', &target);
                return braced(vec![setup], look.within(&format!("{source}: {from} = {value};\n{text}")));
            }
        };
        let text = format!("{source}: {from} = {value};\n{statement}\n{}", look.text.replace('¤', &path));
        braced(vec![setup], look.within(&text))
    }

    /// An optional directly in another could be converted in two ways, so there is none.
    fn wrapped_conversion(&mut self, depth: u32, may_be_optional: bool) -> Conversion {
        if depth == 0 {
            return self.conversion(may_be_optional);
        }
        if may_be_optional && self.rng.bool() {
            return self.conversion_in_optional(depth);
        }
        let (first, second) = (self.wrapped_conversion(depth - 1, true), self.conversion(true));
        let look = |part: Code<()>, path: &str| {
            let text = part.text.replace('¤', path);
            part.within(&text)
        };
        Conversion {
            from: format!("({}, {})", first.from, second.from),
            to: format!("({}, {})", first.to, second.to),
            setup: lines(vec![first.setup, second.setup]),
            value: format!("({}, {})", first.value, second.value),
            look: lines(vec![look(first.look, "¤.0"), look(second.look, "¤.1")]).noting("a conversion in a tuple"),
        }
    }

    fn conversion_in_optional(&mut self, depth: u32) -> Conversion {
        let (inner, name, is_null) = (self.wrapped_conversion(depth - 1, false), self.name(), self.one_in(5));
        let text = format!("if {name} := ¤ {{ {} }} else {{ see(-1); }}", inner.look.text.replace('¤', &name));
        let look = match is_null {
            true => see(constant("", Value::Int(-1)), &S64).noting("a conversion of null"),
            false => inner.look.noting("a conversion in an optional"),
        };
        let (payload, value) = (self.name(), inner.value);
        let setup = inner.setup.within(&format!("§\n{payload}: {} = {value};", inner.from));
        let value = if is_null { "null".into() } else { payload };
        Conversion {
            from: format!("?{}", inner.from),
            to: format!("?{}", inner.to),
            setup,
            value,
            look: look.within(&text),
        }
    }

    fn conversion(&mut self, may_be_optional: bool) -> Conversion {
        let kind = self.rng.u8(u8::from(!may_be_optional)..KINDS);
        let element = self.type_where(|ty| !matches!(ty, Ty::Optional(_))).unwrap();
        let ty = match kind {
            1 | 2 => self.type_where(Ty::is_number).unwrap(),
            4..=7 => Ty::Array(2, element.clone().into()),
            10 => Ty::String,
            11..=13 => S64,
            _ => element.clone(),
        };
        let name = self.name();
        let mut setup = bind(&name, &format!(": {ty} = §"), self.literal(&ty));
        let original = read(named(&name));
        let seen = |path: &str| show(original.clone().within(path), &ty);
        let second = || show(original.clone().map("¤[1]", |mut array| array.parts().remove(1)), &element);
        let (own, pointer, slice, many) =
            (ty.to_string(), format!("*{ty}"), format!("[]{element}"), format!("[*]{element}"));
        let (from, to, value, look, feature) = match kind {
            0 => (own, format!("?{ty}"), "§", seen("¤!"), "to an optional"),
            1 | 2 => {
                let wider = self.persist(|this| Some(this.number_type()).filter(|wider| ty.widens_to(wider)));
                (own, wider.to_string(), "§", see(cast(original, &wider).within("¤"), &wider), "to a wider number")
            }
            3 => (own, "Any".into(), "§", seen(&format!("(cast({ty}) ¤)")), "to Any"),
            4 => (own, slice, "§", seen("¤"), "an array to a slice"),
            5 => (pointer, slice, "@§", seen("¤"), "a pointer to a slice"),
            6 => (pointer, many, "@§", second(), "an array's address to [*]"),
            7 => (slice, many, "§[0..]", second(), "a slice to [*]"),
            8 => (pointer, many, "@§", seen("¤[0]"), "a pointer to [*]"),
            9 => (pointer, "*void".into(), "@§", seen(&format!("(cast(*{ty}) ¤).*")), "to *void"),
            10 if self.rng.bool() => (own, "[:0]u8".into(), "§", seen("¤"), "between strings"),
            10 => ("[:0]u8".into(), own, "§", seen("¤"), "between strings"),
            11 => {
                let result = original.map(&format!("¤({name})"), |it| Value::Int(it.int() * 2).convert(&S64));
                ("(s64) -> s64".into(), "Closure(s64) -> s64".into(), "doubled", see(result, &S64), "to a closure")
            }
            12 => ("Countdown".into(), "Measured".into(), ".{ § }", seen("¤.measure()"), "to a protocol"),
            _ => {
                setup = setup.within(&format!("§ c{name} := Countdown.{{ {name} }};"));
                ("*Countdown".into(), "Measured".into(), "@c§", seen("¤.measure()"), "a pointer to a protocol")
            }
        };
        Conversion {
            from,
            to,
            setup,
            value: value.replace('§', &name),
            look: look.noting(format!("converting {feature}")),
        }
    }
}
