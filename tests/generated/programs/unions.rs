//! Unions, written through one field and read through others. The model keeps one as a little-endian number.

use super::machine::{Code, code};
use super::numbers::see;
use super::places::{named, read};
use super::statements::{bind, braced, lines};
use super::types::Ty;
use super::values::Value;
use super::writer::Writer;

/// So that a union's bytes fit in the model's integers.
const MOST_BYTES: u32 = 16;

/// A number somewhere in a union.
#[derive(Clone)]
struct Leaf {
    path: String,
    ty: Ty,
    first_bit: u32,
}

impl Leaf {
    fn ones(&self, width: u32) -> i128 {
        ((1 << width) - 1) << self.first_bit
    }

    fn value_bits(&self) -> i128 {
        let (Ty::Int { bits, .. } | Ty::Float { bits }) = self.ty else { panic!("not a number") };
        self.ones(bits)
    }

    /// Nothing says what the rest of an odd width's bytes hold once it has been written.
    fn spare_bits(&self) -> i128 {
        self.ones(self.ty.layout().unwrap().0 * 8) & !self.value_bits()
    }

    fn read(&self, union: i128) -> Value {
        let bits = union >> self.first_bit;
        match self.ty {
            Ty::Float { bits: 32 } => Value::Float(f32::from_bits(bits as u32).into()),
            Ty::Float { .. } => Value::Float(f64::from_bits(bits as u64)),
            _ => Value::Int(bits).convert(&self.ty),
        }
    }

    fn written(&self, union: i128, value: &Value) -> i128 {
        let bits = match (value, &self.ty) {
            (&Value::Float(number), Ty::Float { bits: 32 }) => (number as f32).to_bits().into(),
            (&Value::Float(number), _) => number.to_bits().into(),
            _ => value.int(),
        };
        union & !self.value_bits() | bits << self.first_bit & self.value_bits()
    }
}

/// The numbers in a value that starts at `offset`, where C's rules put them.
fn leaves(path: &str, ty: &Ty, offset: u32) -> Vec<Leaf> {
    if ty.is_number() {
        return vec![Leaf { path: path.into(), ty: ty.clone(), first_bit: offset * 8 }];
    }
    let (mut found, mut end) = (Vec::new(), 0u32);
    for (suffix, part) in ty.parts() {
        let (size, alignment) = part.layout().unwrap();
        let start = end.next_multiple_of(if ty.is_packed() { 1 } else { alignment });
        found.extend(leaves(&format!("{path}{suffix}"), &part, offset + start));
        end = start + size;
    }
    found
}

impl Writer {
    /// A statement that declares a union, and then writes, copies and reads it.
    pub fn union(&mut self) -> Code<()> {
        let (ty, leaves) = self.union_type();
        let (name, first) = (self.name(), leaves[0].clone());
        let mut unknown = first.spare_bits();
        let literal = self.number_literal(&first.ty);
        let literal = literal.map(&format!("{ty}.{{ u0 = § }}"), move |value| Value::Int(first.written(0, &value)));
        let mut statements = vec![bind(&name, ":= §", literal)];
        for _ in 0..2 {
            let leaf = self.choose(&leaves);
            unknown = unknown & !leaf.value_bits() | leaf.spare_bits();
            statements.push(self.write_to_union(&name, leaf));
        }
        let copy = self.choose(&["same(§)", "tupled(true, §).1", "repeated(2, §)[1]", "bounce(1, §)"]);
        statements.push(code(format!("{name} = {};", copy.replace('§', &name)), |_| Ok(())));
        let known = leaves.into_iter().filter(|leaf| leaf.value_bits() & unknown == 0);
        let reads = self.rng.choose_multiple(known, 4).into_iter().map(|leaf| {
            let feature = match (leaf.path.starts_with(".m"), leaf.spare_bits() != 0) {
                (true, true) => "an odd width in a union's nameless struct",
                _ => "a union",
            };
            let (template, ty) = (format!("§{}", leaf.path), leaf.ty.clone());
            see(read(named(&name)).map(&template, move |union| leaf.read(union.int())), &ty).noting(feature)
        });
        braced(statements, lines(reads.collect()))
    }

    /// Declares one with a number, a nameless struct, and one of the program's types.
    fn union_type(&mut self) -> (String, Vec<Leaf>) {
        let (name, number, inner) =
            (format!("U{}", self.number()), self.number_type(), [(); 2].map(|()| self.number_type()));
        let other = self.type_where(|ty| ty.layout().is_some_and(|(size, _)| size <= MOST_BYTES)).unwrap();
        let [first, second] = &inner;
        self.helpers +=
            &format!("{name} :: union {{ u0: {number}; struct {{ m0: {first}; m1: {second}; }}; u1: {other}; }}\n");
        let nameless = Ty::Struct(String::new(), inner.into());
        (name, [leaves(".u0", &number, 0), leaves("", &nameless, 0), leaves(".u1", &other, 0)].concat())
    }

    /// The value is a literal, since nothing says which bits a computed NaN has.
    fn write_to_union(&mut self, name: &str, leaf: Leaf) -> Code<()> {
        let (value, union) = (self.number_literal(&leaf.ty), named(name));
        value.then(&format!("{name}{} = §;", leaf.path), move |value, machine| {
            let union = union.run(machine)?;
            union.set(Value::Int(leaf.written(union.get().int(), &value)));
            Ok(())
        })
    }
}
