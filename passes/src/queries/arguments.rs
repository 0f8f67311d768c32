//! Gives equal values one constant, so that as arguments of a generic they ask for one instance.

use crate::Compiler;
use sx_ir::fold::Folded;
use sx_ir::{Address, Class, Const, Data, Known, Name, Program, Span, Symbol, Type, TypeKind};

/// Slices can lead back to themselves, so they are followed only this far.
const DEEPEST_SLICE: usize = 8;

impl Compiler<'_> {
    /// The first constant with the same contents, which is named after them.
    pub(crate) fn canonical_argument(&mut self, value: Const, ty: Type, parameter: Span) -> Const {
        self.freeze(value, parameter);
        let program = &mut self.context.program;
        let types = &program.types;
        let id = match *value.known() {
            Known::Data(id) => id,
            Known::Zero if types.is_string(ty) => return value,
            Known::Zero if types.is_float(ty) => return Const::float(0.0),
            Known::Zero if types.class(ty) == Class::Memory => {
                let (bytes, align) = (vec![0; types.layout(ty).size as usize], types.layout(ty).align);
                program.data.push(Data { name: Name::EMPTY, bytes, align, pointers: Vec::new(), is_writable: false })
            }
            Known::Zero if matches!(types.kind(ty), TypeKind::Int { .. } | TypeKind::Bool | TypeKind::Enum) => {
                return Folded::integral(types, ty, 0).value;
            }
            Known::Pattern(number) => return Const::int(number),
            _ => return value,
        };
        let stored = Stored { program, data: &program.data[id], offset: 0, depth: 0 };
        let Some(text) = stored.spell(ty).map(|text| Name::new(&text)) else { return value };
        *self.items.aggregate_arguments.entry((ty, text)).or_insert_with(|| {
            program.data[id].name = text;
            Const::new(Known::Data(id))
        })
    }
}

/// A place in static data.
#[derive(Clone, Copy)]
struct Stored<'a> {
    program: &'a Program,
    data: &'a Data,
    offset: u64,
    /// How many slices have led here.
    depth: usize,
}

impl Stored<'_> {
    /// The value of type `ty` here, as a literal that no other value has. `None` if it equals only itself.
    fn spell(self, ty: Type) -> Option<String> {
        let (program, types) = (self.program, &self.program.types);
        let parts = types.parts(ty);
        let part = |index: usize| self.plus(parts[index].offset);
        Some(match types.kind(ty) {
            TypeKind::Void => "void".into(),
            TypeKind::Bool => (self.bits(ty)? != 0).to_string(),
            TypeKind::Float { bits } => spell_float(self.bits(ty)?, bits),
            TypeKind::Int { .. } => types.wrap(ty, self.bits(ty)?.into()).to_string(),
            TypeKind::ErrorSet => format!("error {}", self.bits(ty)?),
            TypeKind::Type => {
                format!("{} #{}", types.name(types.from_runtime_tag(self.bits(ty)? as i64)?), self.bits(ty)?)
            }
            TypeKind::Enum if types.is_tagged_enum(ty) => {
                let tag = types.wrap(parts[0].ty, part(0).bits(parts[0].ty)?.into());
                let position = types.variants(ty).iter().position(|variant| variant.value == tag)?;
                match types.variants(ty)[position] {
                    variant if variant.payload == Type::VOID => format!(".{}", variant.name),
                    variant => format!(".{}({})", variant.name, part(position + 1).spell(variant.payload)?),
                }
            }
            TypeKind::Enum => Const::new(Known::Variant(ty, types.wrap(ty, self.bits(ty)?.into()))).describe(program),
            TypeKind::String | TypeKind::CString | TypeKind::Slice(_) => {
                self.spell_slice(ty, part(1).bits(Type::S64)?)?
            }
            TypeKind::Optional(payload) => {
                let is_absent = match types.has_null(payload) {
                    true => self.pointer().is_none() && self.bits(Type::RAW_POINTER)? == 0,
                    false => part(1).bits(Type::BOOL)? == 0,
                };
                match (is_absent, types.payload(payload)) {
                    (true, _) => "null".into(),
                    (false, Some(_)) => format!(".some({})", self.spell(payload)?),
                    (false, None) => self.spell(payload)?,
                }
            }
            TypeKind::Array(..) | TypeKind::Vector(..) => self.spell_elements(ty, types.fixed_len(ty)?)?,
            TypeKind::Struct | TypeKind::Tuple { .. } | TypeKind::Closure(_) | TypeKind::Protocol => {
                let fields = (0..parts.len()).map(|index| part(index).spell(parts[index].ty));
                format!(".{{{}}}", fields.collect::<Option<Vec<_>>>()?.join(", "))
            }
            TypeKind::Pointer(_) | TypeKind::ManyPointer(_) | TypeKind::Function(_) => match self.pointer() {
                Some(address) => self.spell_address(address),
                None => format!("{:#x}", self.bits(ty)?),
            },
            TypeKind::Union if !self.has_pointers(ty) => format!("{:02x?}", self.bytes(types.layout(ty).size)?),
            _ => return None,
        })
    }

    fn spell_slice(self, ty: Type, len: u64) -> Option<String> {
        let is_text = self.program.types.is_string(ty);
        let text = match self.pointer() {
            // Its `.ptr` tells it from an empty literal.
            None if len == 0 => return Some("zero".into()),
            Some(Address { base: Symbol::String(text), offset }) => {
                text.as_slice().get(offset as usize..(offset + len) as usize)?.to_vec()
            }
            Some(Address { base: Symbol::Data(data), offset }) if self.depth < DEEPEST_SLICE => {
                let first = Stored { data: &self.program.data[data], offset, depth: self.depth + 1, ..self };
                if !is_text {
                    return first.spell_elements(ty, len);
                }
                first.bytes(len)?.to_vec()
            }
            _ => return None,
        };
        Some(format!("\"{}\"", text.escape_ascii()))
    }

    fn spell_elements(self, sequence: Type, len: u64) -> Option<String> {
        let element = self.program.types.element(sequence)?;
        let stride = self.program.types.layout(element).size;
        let elements = (0..len).map(|index| self.plus(index * stride).spell(element));
        Some(format!(".[{}]", elements.collect::<Option<Vec<_>>>()?.join(", ")))
    }

    /// Two symbols may have one name, so the number goes with it.
    fn spell_address(self, Address { base, offset }: Address) -> String {
        let symbol = match base {
            Symbol::Function(function) => format!("{} #{}", self.program.functions[function].name, function.0),
            Symbol::Global(global) => format!("@{} #{}", self.program.globals[global].name, global.0),
            Symbol::Data(data) => format!("@data #{}", data.0),
            Symbol::String(text) => format!("\"{}\"", text.as_slice().escape_ascii()),
        };
        if offset == 0 { symbol } else { format!("{symbol} + {offset}") }
    }

    fn plus(self, bytes: u64) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }

    fn bytes(&self, size: u64) -> Option<&[u8]> {
        self.data.bytes.get(self.offset as usize..)?.get(..size as usize)
    }

    fn bits(self, scalar: Type) -> Option<u64> {
        let bytes = self.bytes(self.program.types.layout(scalar).size)?;
        Some(bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)))
    }

    fn pointer(self) -> Option<Address> {
        let position = self.data.pointers.binary_search_by_key(&self.offset, |&(offset, _)| offset).ok()?;
        Some(self.data.pointers[position].1)
    }

    fn has_pointers(self, ty: Type) -> bool {
        let range = self.offset..self.offset + self.program.types.layout(ty).size;
        self.data.pointers.iter().any(|(offset, _)| range.contains(offset))
    }
}

fn spell_float(bits: u64, width: u8) -> String {
    let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits));
    match width {
        32 if !single.is_nan() => format!("{single:?}"),
        64 if !double.is_nan() => format!("{double:?}"),
        _ => format!("NaN {bits:#x}"),
    }
}
