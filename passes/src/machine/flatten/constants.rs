//! Constants as operands, and aggregates of constants as read-only data.

use super::{Address, Flatten, Target};
use sx_ir::languages::checked::{Expr, ExprId};
use sx_ir::{Bytes, Class, Const, Data, FloatBits, Known, Name, Scalar, Symbol, Type, Value, ValueKind};

/// An aggregate of no more constants than this is quicker to store than to copy.
const MOST_STORED: u32 = 4;

/// With more bytes than this for each constant, an aggregate is mostly gaps, which would only swell the binary.
const MOST_BYTES_EACH: u64 = 64;

impl Flatten<'_> {
    /// `number` wrapped to the width of `scalar`.
    pub(super) fn int(&mut self, scalar: Scalar, number: i128) -> Value {
        let kind = self.number(scalar, number);
        self.code.constant(scalar, kind)
    }

    fn number(&self, scalar: Scalar, number: i128) -> ValueKind {
        match scalar {
            Scalar::Bool => ValueKind::Int((number != 0).into()),
            Scalar::F32 => ValueKind::Float(FloatBits::new((number as f32).into())),
            Scalar::F64 => ValueKind::Float(FloatBits::new(number as f64)),
            _ => ValueKind::Int(number as u64 & u64::MAX >> (64 - self.width(scalar))),
        }
    }

    pub(super) fn width(&self, scalar: Scalar) -> u8 {
        scalar.size(self.types().pointer_size) as u8 * 8
    }

    /// The number that a value of an integer-like type is known to be.
    pub(super) fn known_int(&self, value: Value, ty: Type) -> Option<i128> {
        self.code.bits(value).map(|bits| self.types().wrap(ty, bits.into()))
    }

    pub(super) fn scalar_constant(&mut self, value: Const, ty: Type, scalar: Scalar) -> Value {
        if let Known::Data(data) = *value.known() {
            let address = self.static_address(Symbol::Data(data), ty);
            return self.load(address, scalar);
        }
        let kind = self.operand(value, ty, scalar);
        self.code.constant(scalar, kind)
    }

    fn operand(&mut self, value: Const, ty: Type, scalar: Scalar) -> ValueKind {
        let number = match *value.known() {
            Known::Undefined => return ValueKind::Undefined,
            Known::String(bytes) => return ValueKind::Symbol(self.program.string_symbol(bytes)),
            Known::Function(instance) => return ValueKind::Symbol(Symbol::Function(instance)),
            Known::Float(float) if scalar == Scalar::F64 => return ValueKind::Float(float),
            Known::Float(float) if scalar == Scalar::F32 => {
                return ValueKind::Float(FloatBits::new((float.value() as f32).into()));
            }
            Known::Float(float) => float.value() as i128,
            Known::Type(ty) => self.types().runtime_tag(ty).into(),
            Known::Tag(name) => self.program.tag_number(name).into(),
            _ => value.as_int().unwrap_or_else(|| self.misfit(value, ty)),
        };
        self.number(scalar, self.types().wrap(ty, number))
    }

    pub(super) fn aggregate_constant(&mut self, value: Const, ty: Type, to: Address) {
        match *value.known() {
            Known::Zero => self.zero(to, ty),
            Known::Data(data) => {
                let source = self.static_address(Symbol::Data(data), ty);
                self.copy(to, source, ty);
            }
            Known::String(bytes) => {
                for (index, part) in self.string(bytes).into_iter().enumerate() {
                    self.put(Target::Memory(to.plus(self.types().parts(Type::STRING)[index].offset)), part);
                }
            }
            _ => self.misfit(value, ty),
        }
    }

    fn misfit(&self, value: Const, ty: Type) -> ! {
        panic!("the constant `{}` has no value of type `{}`", value.describe(self.program), self.types().name(ty))
    }

    /// The pointer and the length, if the node is a constant string.
    pub(super) fn string_parts(&mut self, node: ExprId) -> Option<[Value; 2]> {
        let Expr::Constant { value } = self.tree[node] else { return None };
        Some(self.string(value.as_string()?))
    }

    fn string(&mut self, bytes: Bytes) -> [Value; 2] {
        let symbol = self.program.string_symbol(bytes);
        [self.code.symbol(symbol), self.int(Scalar::I64, bytes.as_slice().len() as i128)]
    }

    /// Whether the node is an aggregate of constants that is best kept as data.
    pub(super) fn is_table(&self, node: ExprId) -> bool {
        self.facts.of(node).constants.is_some_and(|count| {
            count > MOST_STORED && self.types().layout(self.ty(node)).size <= u64::from(count) * MOST_BYTES_EACH
        })
    }

    /// Where the bytes of a node that `is_table` are. One that is all zero needs no data, and has no address.
    pub(super) fn table(&mut self, node: ExprId) -> Option<Address> {
        let (ty, name) = (self.ty(node), Name::new("table"));
        let layout = self.types().layout(ty);
        let bytes = vec![0; layout.size as usize];
        let mut table = Data { name, bytes, align: layout.align, pointers: Vec::new(), is_writable: false };
        self.bake(node, 0, &mut table);
        if table.pointers.is_empty() && table.bytes.iter().all(|&byte| byte == 0) {
            return None;
        }
        table.pointers.sort_by_key(|&(offset, _)| offset);
        let data = self.program.data.push(table);
        Some(self.static_address(Symbol::Data(data), ty))
    }

    fn bake(&mut self, node: ExprId, offset: u64, table: &mut Data) {
        let ty = self.ty(node);
        let value = match self.tree[node] {
            Expr::Constant { value } => value,
            Expr::Symbol { instance } => Const::new(Known::Function(instance)),
            _ => return self.parts_of(node).into_iter().for_each(|(at, part)| self.bake(part, offset + at, table)),
        };
        let size = self.types().layout(ty).size as usize;
        let mut place = |at: u64, bytes: &[u8]| table.bytes[at as usize..][..bytes.len()].copy_from_slice(bytes);
        match (value.known(), self.types().class(ty)) {
            (Known::Zero | Known::Undefined, _) | (_, Class::Nothing) => {}
            (&Known::Data(data), _) => {
                let data = &self.program.data[data];
                place(offset, &data.bytes[..size.min(data.bytes.len())]);
                let within = data.pointers.iter().filter(|&&(at, _)| at < size as u64);
                table.pointers.extend(within.map(|&(at, address)| (offset + at, address)));
            }
            (_, Class::Scalar(scalar)) => match self.operand(value, ty, scalar) {
                ValueKind::Int(bits) => place(offset, &bits.to_le_bytes()[..size]),
                ValueKind::Float(float) if size == 4 => place(offset, &(float.value() as f32).to_le_bytes()),
                ValueKind::Float(float) => place(offset, &float.value().to_le_bytes()),
                ValueKind::Symbol(symbol) => table.pointers.push((offset, symbol.into())),
                ValueKind::Register | ValueKind::Slot(_) | ValueKind::Undefined => {}
            },
            (&Known::String(bytes), Class::Memory) => {
                let len = bytes.as_slice().len() as u64;
                place(offset + self.types().parts(Type::STRING)[1].offset, &len.to_le_bytes());
                table.pointers.push((offset, self.program.string_symbol(bytes).into()));
            }
            (_, Class::Memory) => self.misfit(value, ty),
        }
    }
}
