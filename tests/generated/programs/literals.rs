//! Operands that are made of literals only, such as `if c then 2 else 1` and `1 << n`. They have no type of their own.
//!
//! Beside a typed operand, the language does not say at which width such a one overflows. So the result is always
//! given a type, or else cannot overflow.

use super::machine::{Code, code, constant, sequence};
use super::numbers::{below, binary, comparison, harmless, operators, see, unary};
use super::places::{named, read};
use super::statements::{bind, braced, nothing};
use super::types::Ty;
use super::values::{COMPARISONS, Value};
use super::writer::Writer;

/// A type in which nothing here overflows.
const UNBOUNDED: Ty = Ty::Int { is_signed: true, bits: 100 };

fn integer(number: i128) -> Code {
    constant(number.to_string(), Value::Int(number))
}

fn converted(operand: Code, ty: &Ty) -> Code {
    let ty = ty.clone();
    operand.map("§", move |value| value.convert(&ty))
}

fn shifted_one(count: Code) -> Code {
    binary(integer(1), "<<", count, &UNBOUNDED).noting("1 << n")
}

fn mirrored(operator: &'static str) -> &'static str {
    match operator {
        "<" => ">",
        "<=" => ">=",
        ">" => "<",
        ">=" => "<=",
        symmetric => symmetric,
    }
}

/// Whether it is an integer type that holds 1.
fn is_roomy(ty: &Ty) -> bool {
    ty.is_int() && ty.range().1 >= 1
}

impl Writer {
    /// One of the literals that `leaf` writes, chosen at run time.
    fn chosen(&mut self, depth: u32, leaf: &impl Fn(&mut Self) -> Code) -> Code {
        if depth == 0 {
            return leaf(self);
        }
        let (first, second) = (self.chosen(depth - 1, leaf), leaf(self));
        let (test, template, feature) = match self.rng.u8(..6) {
            0 => return first.within("({ § })").noting("a block of a literal"),
            1 | 2 => return self.through_generics(depth, leaf),
            3 => {
                let arms = format!("(if § == {{ case true: {first}; case false: {second}; }})");
                (self.nested(|this| this.exact(&Ty::Bool)), arms, "a match of literals")
            }
            _ => (self.nested(Self::condition), format!("(if § then {first} else {second})"), "an if of literals"),
        };
        test.then(&template, move |truth, machine| if truth.is_true() { &first } else { &second }.run(machine))
            .noting(feature)
    }

    fn through_generics(&mut self, depth: u32, leaf: &impl Fn(&mut Self) -> Code) -> Code {
        let inner = match depth {
            1 => leaf(self),
            _ => self.through_generics(depth - 1, leaf).noting("a literal in nested generics"),
        };
        match self.rng.u8(..3) {
            0 => sequence(", ", vec![leaf(self), inner]).map("last(§)", |both| both[1].clone()),
            1 => sequence(", ", vec![self.nested(|this| this.exact(&Ty::Bool)), inner, leaf(self)])
                .map("pick(§)", |all| all[if all[0].is_true() { 1 } else { 2 }].clone()),
            _ => inner.within("same(§)"),
        }
    }

    fn chosen_literal(&mut self, ty: &Ty) -> Code {
        let depth = self.choose(&[1, 2, 2]);
        self.chosen(depth, &|this| this.number_literal(ty))
    }

    /// A positive integer that fits the type, as do all its parts.
    fn positive(&mut self, ty: &Ty) -> Code {
        let most = ty.range().1.min(100);
        if self.one_in(3) {
            return shifted_one(below(self.nested(Self::integer), most.ilog2() as usize + 1));
        }
        self.chosen(1, &|this| integer(this.rng.i128(1..=most)))
    }

    /// A number with no type, for where one of this type is expected.
    pub fn untyped(&mut self, ty: &Ty) -> Code {
        match self.rng.u8(..6) {
            0 if is_roomy(ty) => self.positive(ty),
            1 if is_roomy(ty) => self.mask(ty),
            0 | 1 if !ty.is_int() => {
                let (square, ty) = (f64::from(self.rng.u8(..)), ty.clone());
                let root = constant(format!("sqrt({square:?})"), Value::Float(square.sqrt()).convert(&ty));
                root.within(self.choose(&["§", "same(§)"])).noting("sqrt of a literal")
            }
            _ => self.chosen_literal(ty),
        }
    }

    /// All of the type's bits but one, which is not the sign.
    fn mask(&mut self, ty: &Ty) -> Code {
        let count = below(self.nested(Self::integer), ty.range().1.ilog2().min(62) as usize + 1);
        unary("~", shifted_one(count.within(self.choose(&["§", "same(§)"]))), ty).noting("~(1 << n)")
    }

    /// Such a number, or arithmetic with one, for where this type is expected.
    pub fn with_untyped(&mut self, ty: &Ty) -> Code {
        self.nested(|this| match this.rng.u8(..4) {
            0 if !ty.is_int() => this.integer_operation_as(ty),
            1 if let Some(operation) = this.beside_untyped(ty) => operation,
            _ => this.untyped(ty),
        })
    }

    /// An operation on a typed operand and an untyped one, for where the type is expected or cast to.
    pub fn beside_untyped(&mut self, ty: &Ty) -> Option<Code> {
        if ty.is_int() && !is_roomy(ty) {
            return None;
        }
        let (operator, typed) = (self.choose(&operators(ty)[..if ty.is_int() { 8 } else { 4 }]), self.exact(ty));
        let untyped = match operator {
            "&" | "|" | "^" if self.rng.bool() => self.mask(ty),
            _ if ty.is_int() => self.positive(ty),
            _ => self.untyped(ty),
        };
        Some(match self.rng.bool() {
            true => binary(typed, operator, untyped, ty).noting("literals on the right"),
            false => binary(untyped, operator, harmless(operator, typed, ty, ty), ty).noting("literals on the left"),
        })
    }

    /// An operation that must stay one on integers, although a float is expected of it.
    fn integer_operation_as(&mut self, float: &Ty) -> Code {
        let ty = self.type_where(is_roomy).unwrap();
        let left = if self.one_in(3) { self.positive(&ty) } else { self.exact(&ty) };
        let operation = binary(left, self.choose(&["/", "/", "%", "&"]), self.positive(&ty), &ty);
        converted(operation, float).noting("an integer operation where a float is expected")
    }

    /// A statement that puts untyped numbers where their type has to be passed down to them.
    pub fn untyped_in_place(&mut self) -> Code<()> {
        let ty = if self.rng.bool() { Ty::Float { bits: self.choose(&[64, 64, 32]) } } else { self.number_type() };
        let name = self.name();
        let (declaration, path, feature) = match self.rng.u8(..7) {
            0 => (format!(": ?{ty} = §"), "§!", "an optional"),
            1 => (format!(": (bool, ?{ty}) = (true, §)"), "§.1!", "a tuple"),
            2 => (format!(":= Box({ty}).{{ m0 = § }}"), "§.m0", "a field"),
            3 => (format!(": Vector(2, {ty}) = .[0, §]"), "§[1]", "a lane"),
            4 => (format!(": [1]?{ty} = .[§]"), "§[0]!", "an element"),
            5 => (format!(":= ((given: ?{ty}) => given)(§)"), "§!", "an argument"),
            _ => (format!(":= closure(() -> ?{ty} {{ return §; }})"), "§()!", "a result"),
        };
        let write = |this: &mut Self| this.number_for(&ty);
        // A closure would work on copies of the variables.
        let value = if feature == "a result" { self.alone(write) } else { self.aside(write) };
        let declaration = bind(&name, &declaration, value).noting(format!("literals in {feature}"));
        braced(vec![declaration], see(read(named(&name)).within(path), &ty))
    }

    fn number_for(&mut self, ty: &Ty) -> Code {
        // Typed operands can only be of the program's own types.
        if self.types.contains(ty) {
            self.with_untyped(ty)
        } else if !ty.is_int() && self.rng.bool() {
            self.integer_operation_as(ty)
        } else {
            self.untyped(ty)
        }
    }

    /// A statement that compares an integer with untyped operands, both ways round.
    pub fn mirrored_comparisons(&mut self) -> Code<()> {
        let ty = self.persist(|this| Some(this.number_type()).filter(is_roomy));
        let (number, count) = (self.name(), self.name());
        let (typed, width) = (read(named(&number)), ty.range().1.ilog2().min(62) as usize + 1);
        let (form, bit) = (self.rng.u8(..4), shifted_one(read(named(&count))));
        let (untyped, operators) = match form {
            0 => (bit, &COMPARISONS[..]),
            1 => (unary("~", bit, &ty), &COMPARISONS[..2]),
            2 => (self.alone(|this| this.chosen_literal(&ty)), &COMPARISONS[..]),
            _ => {
                // A shift by 1 would be past the width of a `u1`.
                let halved = if ty.range() == (0, 1) { "(~§ >> 0)" } else { "(~§ >> 1)" };
                (bit.within(self.choose(&["(~§)", "(-§)", "(§ - 1)", "(§ + §)", halved])), &COMPARISONS[..])
            }
        };
        // A plain shift compares as mathematics says, also when it is too large for the type.
        let shift = integer(self.rng.usize(..if form == 0 { 63 } else { width }) as i128);
        let is_equal = (form == 1 || form == 2) && self.rng.bool();
        let value = if is_equal { untyped.clone() } else { self.number_literal(&ty) };
        let mut statements = vec![bind(&count, ":= same(§)", shift), bind(&number, &format!(": {ty} = §"), value)];
        for operator in self.rng.choose_multiple(operators.iter().copied(), 2) {
            let forwards = comparison(typed.clone(), operator, untyped.clone());
            let backwards = comparison(untyped.clone(), mirrored(operator), typed.clone());
            if form == 3 {
                let agreement = code(format!("({forwards} == {backwards})"), |_| Ok(true.into()));
                statements.push(see(agreement, &Ty::Bool).noting("a swapped comparison that only has to agree"));
            } else {
                statements.extend([forwards, backwards].map(|it| see(it, &Ty::Bool).noting("a swapped comparison")));
            }
        }
        braced(statements, nothing())
    }
}
