//! Gives equal aggregates one constant, so that as arguments of a generic they ask for one instance.

use crate::Compiler;
use sx_ir::{Const, Data, Known, Name, Program, Symbol, Type, TypeKind};

impl Compiler<'_> {
    /// The first constant with the same contents, which is named after them. One that holds a pointer equals only itself.
    pub(crate) fn canonical_argument(&mut self, value: Const, ty: Type) -> Const {
        let program = &mut self.context.program;
        let Known::Data(id) = *value.known() else { return value };
        let Some(text) = spell(program, &program.data[id], ty, 0).map(|text| Name::new(&text)) else { return value };
        *self.items.aggregate_arguments.entry((ty, text)).or_insert_with(|| {
            program.data[id].name = text;
            value
        })
    }
}

/// The value of type `ty` at `offset`, as a literal that no other value has.
fn spell(program: &Program, data: &Data, ty: Type, offset: u64) -> Option<String> {
    let types = &program.types;
    let bits = |ty, offset: u64| {
        let bytes = &data.bytes[offset as usize..][..types.layout(ty).size as usize];
        bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte))
    };
    let inner = |ty, within| spell(program, data, ty, offset + within);
    let parts = types.parts(ty);
    Some(match types.kind(ty) {
        TypeKind::Bool => (bits(ty, offset) != 0).to_string(),
        TypeKind::Float { bits: 32 } => format!("{:?}", f32::from_bits(bits(ty, offset) as u32)),
        TypeKind::Float { .. } => format!("{:?}", f64::from_bits(bits(ty, offset))),
        TypeKind::Int { .. } => types.wrap(ty, bits(ty, offset).into()).to_string(),
        TypeKind::Enum if !types.is_tagged_enum(ty) => {
            Const::new(Known::Variant(ty, types.wrap(ty, bits(ty, offset).into()))).describe(program)
        }
        TypeKind::String => {
            match (data.pointers.iter().find(|&&(at, _)| at == offset), bits(Type::S64, offset + parts[1].offset)) {
                (None, 0) => "zero".into(),
                (Some(&(_, to)), len) if let Symbol::String(text) = to.base => {
                    format!(
                        "\"{}\"",
                        text.as_slice().get(to.offset as usize..(to.offset + len) as usize)?.escape_ascii()
                    )
                }
                _ => return None,
            }
        }
        TypeKind::Optional(payload) if !types.has_null(payload) && types.payload(payload).is_none() => {
            match bits(Type::BOOL, offset + parts[1].offset) {
                0 => "null".into(),
                _ => inner(payload, 0)?,
            }
        }
        TypeKind::Array(len, element) => {
            let elements = (0..len).map(|index| inner(element, index * types.layout(element).size));
            format!(".[{}]", elements.collect::<Option<Vec<_>>>()?.join(", "))
        }
        TypeKind::Struct | TypeKind::Tuple { .. } => {
            let fields = parts.iter().map(|part| inner(part.ty, part.offset));
            format!(".{{{}}}", fields.collect::<Option<Vec<_>>>()?.join(", "))
        }
        _ => return None,
    })
}
