//! What sx has for the names that programmers bring from other languages.

use sx_ir::{Diagnostic, Ident};

/// Adds the sx way to a complaint about an unknown name, if there is one.
pub fn with_sx_way(diagnostic: &Diagnostic, name: Ident) -> Option<Diagnostic> {
    if let Some(spelling) = sx_spelling(name.name.as_str()) {
        return Some(diagnostic.clone().fix(format!("in sx this is written `{spelling}`"), name.span, spelling));
    }
    Some(diagnostic.clone().hint(match name.name.as_str() {
        "len" | "strlen" => "the length is a field: `items.len`",
        "self" | "this" => "a method declares its receiver as its first parameter: `(self: *Self)`",
        "T" | "U" | "K" | "V" => "a type parameter has a `$` where it first appears, as in `(x: $T) -> T`",
        "old" | "result" => "`old(…)` and `result` have a meaning only in an `#ensure`",
        "cast" => "a cast has only its type in parentheses: `cast(s64) value`",
        "Closure" => "a closure's type lists its parameters: `Closure(s64) -> bool`, or `Closure()`",
        "Some" => "a value converts to an optional by itself",
        "Ok" | "Err" => "a failable function ends with `return value;` or `raise error.Name;`",
        "Option" | "Optional" => "an optional type is written `?T`",
        "Result" => "a function that can fail returns `(T, !)`",
        "Vec" | "ArrayList" => "the growing array is `List(T)`, in \"modules/std.sx\"",
        _ => return None,
    }))
}

/// What the library calls a member that others call `name`.
pub fn member_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "push" | "push_back" | "add" => "append",
        "capacity" => "cap",
        _ => return None,
    })
}

/// What sx calls a thing that other languages call `name`.
fn sx_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "i8" | "int8_t" => "s8",
        "i16" | "short" | "int16_t" => "s16",
        "i32" | "int32_t" => "s32",
        "i64" | "int" | "long" | "int64_t" => "s64",
        "char" | "byte" | "uint8_t" => "u8",
        "uint16_t" => "u16",
        "unsigned" | "uint32_t" => "u32",
        "uint" | "uint64_t" => "u64",
        "size_t" => "usize",
        "float" => "f32",
        "double" => "f64",
        "str" | "String" => "string",
        "boolean" => "bool",
        "nil" | "NULL" | "nullptr" | "None" => "null",
        "True" => "true",
        "False" => "false",
        "undefined" => "---",
        "sizeof" => "size_of",
        "println" | "printf" => "print",
        _ => return None,
    })
}
