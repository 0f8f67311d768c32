//! The operators that a program's own types get from the protocols of `modules/ops.sx`.

use super::machine::{Code, Frame, Function, sequence};
use super::statements::assign;
use super::types::Ty;
use super::values::{COMPARISONS, Value};
use super::writer::{Parameter, Signature, Writer};

/// Each protocol of arithmetic, its operator, and the prelude's function that has it as a constraint.
const ARITHMETIC: [(&str, &str, &str); 5] =
    [("Add", "+", "plus"), ("Sub", "-", "minus"), ("Mul", "*", "times"), ("Div", "/", "over"), ("Neg", "-", "negated")];

/// An impl of one of `ARITHMETIC`.
#[derive(Clone)]
pub struct Overload {
    ty: Ty,
    index: usize,
    method: Function,
}

/// An impl of `Eq` or `Ord`, which looks at one field, or at whether the value is one variant. It has no effects,
/// since nothing says how many parts of an aggregate are compared.
#[derive(Clone)]
pub struct Key {
    ty: Ty,
    is_order: bool,
    index: usize,
}

/// The value with each part that has one of these impls replaced by what the impl looks at.
fn keyed(mut value: Value, ty: &Ty, keys: &[Key]) -> Value {
    let (key, parts) = (keys.iter().find(|key| key.ty == *ty), ty.parts());
    match (key, &mut value) {
        (Some(key), Value::Parts(fields)) => keyed(fields.remove(key.index), &parts[key.index].1, keys),
        (Some(key), _) => (value.int() == key.index as i128).into(),
        (None, Value::Parts(values)) => {
            Value::Parts(values.drain(..).zip(parts).map(|(value, (_, ty))| keyed(value, &ty, keys)).collect())
        }
        (None, Value::Variant(index, payload)) => {
            let payload = payload.take().zip(ty.variants().remove(*index).1);
            Value::Variant(*index, payload.map(|(value, ty)| keyed(*value, &ty, keys).into()))
        }
        _ => value,
    }
}

impl Writer {
    /// Impls of `Eq` and `Ord` for a type that has just been declared, so that no code compares it without them.
    pub fn comparison_impls(&mut self, ty: &Ty) -> String {
        let mut source = String::new();
        for is_order in [false, true] {
            let is_usable = |part: &Ty| !is_order || part.is_int() || self.meets(part, true);
            let fields = ty.parts().into_iter().enumerate().filter(|(_, (_, part))| is_usable(part));
            let mut keys = Vec::from_iter(fields.map(|(index, (field, _))| (index, format!("§{field}"))));
            keys.extend(ty.variants().iter().enumerate().map(|(index, (name, _))| (index, format!("(§ is {name})"))));
            let Some((index, key)) = self.rng.choice(keys).filter(|_| self.rng.bool()) else { continue };
            let (left, right) = (key.replace('§', "self"), key.replace('§', "other"));
            let parameters = format!("(self: {}{ty}, other: {ty})", self.choose(&["", "*"]));
            source += &match is_order {
                true => format!("impl Ord for {ty} {{ cmp :: {parameters} -> s32 => {left}.cmp({right}) * 256; }}\n"),
                false => format!("impl Eq for {ty} {{ eq :: {parameters} -> bool => {left} == {right}; }}\n"),
            };
            self.keys.push(Key { ty: ty.clone(), is_order, index });
        }
        source
    }

    /// Whether the type meets `Ord`, or else `Eq`, as a constraint, with a total order.
    fn meets(&self, ty: &Ty, is_order: bool) -> bool {
        matches!(ty, Ty::Int { .. } | Ty::Bool | Ty::String) || self.has_key(ty, is_order)
    }

    fn has_key(&self, ty: &Ty, is_order: bool) -> bool {
        self.keys.iter().any(|key| key.ty == *ty && key.is_order == is_order)
    }

    /// An operand as the impls of `Ord`, or else those of `Eq`, see it.
    pub fn compared(&mut self, ty: &Ty, is_order: bool) -> Code {
        let keys = Vec::from_iter(self.keys.iter().filter(|key| key.is_order == is_order).cloned());
        let (operand, has_key, ty) = (self.exact(ty), self.has_key(ty, is_order), ty.clone());
        let operand = operand.map("§", move |value| keyed(value, &ty, &keys));
        if has_key { operand.noting(if is_order { "Ord" } else { "Eq" }) } else { operand }
    }

    /// A comparison, by an operator or through a constraint.
    pub fn comparison(&mut self, ty: &Ty) -> Code {
        let ty =
            &self.rng.choice(&self.keys).map(|key| key.ty.clone()).filter(|_| self.rng.bool()).unwrap_or(ty.clone());
        let is_ordered = |ty: &Ty| ty.is_int() || self.has_key(ty, true);
        let has_order =
            ty.is_number() || is_ordered(ty) || matches!(ty, Ty::Tuple(parts) if parts.iter().all(is_ordered));
        let operator = self.choose(&COMPARISONS[..if has_order { 6 } else { 2 }]);
        let is_order = !COMPARISONS[..2].contains(&operator);
        let operands = vec![self.compared(ty, is_order), self.compared(ty, is_order)];
        let operands = match operator {
            "==" | "<" if self.meets(ty, is_order) && self.rng.bool() => {
                sequence(", ", operands).within(if is_order { "precedes(§)" } else { "equals(§)" })
            }
            _ => sequence(&format!(" {operator} "), operands).within("(§)"),
        };
        operands.map("§", move |both| both[0].compare(operator, &both[1]).into())
    }

    /// Impls of two of the protocols of arithmetic.
    pub fn arithmetic_impls(&mut self, ty: &Ty) -> String {
        let mut source = String::new();
        for index in self.rng.choose_multiple(0..ARITHMETIC.len(), 2) {
            let protocol = ARITHMETIC[index].0;
            let parameters = vec![Parameter::plain(ty.clone()); if protocol == "Neg" { 1 } else { 2 }];
            let (text, method) =
                self.definition(&Signature { parameters, result: ty.clone(), is_failable: false }, &[]);
            source += &format!("impl {protocol} for {ty} {{\n{} :: {text}}}\n", protocol.to_lowercase());
            self.overloads.push(Overload { ty: ty.clone(), index, method });
        }
        source
    }

    fn overload_where(&mut self, fits: impl Fn(&Overload) -> bool) -> Option<Overload> {
        self.rng.choice(Vec::from_iter(self.overloads.iter().filter(|overload| fits(overload)))).cloned()
    }

    /// Arithmetic on a declared type, by an operator or through a constraint.
    pub fn overloaded(&mut self, ty: &Ty) -> Option<Code> {
        let Overload { index, method, .. } = self.overload_where(|overload| overload.ty == *ty)?;
        let (protocol, operator, generic) = ARITHMETIC[index];
        let operands = method.parameters.iter().map(|_| self.exact(ty)).collect();
        let operands = match protocol {
            _ if self.one_in(4) => sequence(", ", operands).within(&format!("{generic}(§)")),
            "Neg" => sequence("", operands).within("(-§)"),
            _ => sequence(&format!(" {operator} "), operands).within("(§)"),
        };
        Some(operands.then("§", move |values, machine| machine.call(&method, Frame::new(), values)).noting(protocol))
    }

    /// The same for a number, which meets the constraints with no impl of the program's.
    pub fn constrained(&mut self, ty: &Ty) -> Code {
        let (_, operator, generic) = self.choose(&ARITHMETIC[..if ty.is_int() { 3 } else { 4 }]);
        let (operands, ty) = (sequence(", ", vec![self.exact(ty), self.exact(ty)]), ty.clone());
        operands.map(&format!("{generic}(§)"), move |both| both[0].binary(operator, &both[1]).convert(&ty))
    }

    /// A statement that assigns the result of an overloaded operator, as a compound assignment where there is one.
    pub fn overloaded_assignment(&mut self) -> Option<Code<()>> {
        let Overload { ty, index, method } = self.overload_where(|_| true)?;
        let ((protocol, operator, _), target) = (ARITHMETIC[index], self.nested(|this| this.place(&ty, true))?);
        if protocol == "Neg" || self.one_in(3) {
            return Some(assign(target, self.nested(|this| this.overloaded(&ty))?));
        }
        let right = self.nested(|this| this.expected(&ty));
        let assignment = target.then(&format!("§ {operator}= {right};"), move |target, machine| {
            let operands = vec![target.get(), right.run(machine)?];
            machine.call(&method, Frame::new(), operands).map(|result| target.set(result))
        });
        Some(assignment.noting(format!("{protocol} in an assignment")))
    }
}
