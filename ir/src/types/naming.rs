//! Types as they are written in source.

use super::{Definition, Signature, Type, TypeKind, Types};
use crate::Name;
use crate::print::show_by_program;

/// Tuples can double a name's length with every level, so names are cut short here.
const LONGEST_NAME: usize = 2000;

impl Types {
    pub fn name(&self, ty: Type) -> String {
        let mut text = String::new();
        self.write_name(ty, &mut text);
        text
    }

    fn write_name(&self, ty: Type, text: &mut String) {
        if text.len() > LONGEST_NAME {
            return text.push('…');
        }
        let mut around = |before: &str, inner: Type, after: &str| {
            text.push_str(before);
            self.write_name(inner, text);
            text.push_str(after);
        };
        match self.kind(ty) {
            TypeKind::Pointer(pointee) => around("*", pointee, ""),
            TypeKind::ManyPointer(element) => around("[*]", element, ""),
            TypeKind::Slice(element) => around("[]", element, ""),
            TypeKind::Array(len, element) => around(&format!("[{len}]"), element, ""),
            TypeKind::Vector(len, element) => around(&format!("Vector({len}, "), element, ")"),
            TypeKind::Optional(payload) => around("?", payload, ""),
            TypeKind::Tuple { elements, names } => self.write_list(elements, names, ")", text),
            TypeKind::Function(signature) => self.write_signature(signature, text),
            TypeKind::Closure(signature) => {
                text.push_str("Closure");
                self.write_signature(signature, text);
            }
            TypeKind::Failable { value, set } => self.write_failable(value, set, text),
            TypeKind::Int { is_signed, bits } => *text += &format!("{}{bits}", if is_signed { 's' } else { 'u' }),
            TypeKind::Float { bits } => *text += &format!("f{bits}"),
            TypeKind::Void => *text += "void",
            TypeKind::Error => *text += "<error>",
            TypeKind::Never => *text += "noreturn",
            TypeKind::Bool => *text += "bool",
            TypeKind::String => *text += "string",
            TypeKind::CString => *text += "[:0]u8",
            TypeKind::Any => *text += "Any",
            TypeKind::Type => *text += "Type",
            TypeKind::IntLiteral => *text += "integer literal",
            TypeKind::FloatLiteral => *text += "float literal",
            TypeKind::Null => *text += "null",
            TypeKind::Comptime => *text += "compile-time name",
            TypeKind::SelfType => *text += "Self",
            TypeKind::ErrorSet if matches!(self.definition(ty), Some(Definition::InferredSet)) => *text += "error",
            TypeKind::Struct | TypeKind::Union | TypeKind::Enum | TypeKind::Protocol | TypeKind::ErrorSet => {
                text.extend(self.declaration(ty).map(|declaration| declaration.name.as_str()));
            }
        }
    }

    fn write_list(&self, types: &[Type], names: &[Name], closing: &str, text: &mut String) {
        text.push('(');
        for (index, &ty) in types.iter().enumerate() {
            if index > 0 {
                text.push_str(", ");
            }
            if let Some(name) = names.get(index).filter(|&&name| name != Name::EMPTY) {
                *text += &format!("{name}: ");
            }
            self.write_name(ty, text);
        }
        text.push_str(closing);
    }

    fn write_signature(&self, signature: Signature, text: &mut String) {
        self.write_list(signature.params, &[], ") -> ", text);
        self.write_name(signature.result, text);
    }

    fn write_failable(&self, value: Type, set: Type, text: &mut String) {
        let slot = if self.tags(set).is_some() { format!("!{}", self.name(set)) } else { "!".into() };
        if value == Type::VOID {
            return text.push_str(&slot);
        }
        let closing = format!(", {slot})");
        match self.kind(value) {
            TypeKind::Tuple { elements, names } => self.write_list(elements, names, &closing, text),
            _ => self.write_list(&[value], &[], &closing, text),
        }
    }
}

show_by_program!(Type => |ty, program| program.types.name(ty));
