//! The static data that describes one `raise` or `try` in a return trace.

use sx_ir::{Bytes, Data, DataId, Instance, Name, Program, Span, Symbol, Type};

/// A frame as `Role::TracePush` takes it, and its type. Code that has no place in the source gets none.
pub(super) fn frame(program: &mut Program, function: Instance, site: Span) -> Option<(Type, DataId)> {
    let ty = program.types.tuple(&[Type::STRING, Type::STRING, Type::STRING, Type::S64, Type::S64]);
    let location = program.sources.locate(site)?;
    let texts = [location.file.name.as_str(), program.functions[function].name.as_str(), location.line_text()];
    let (layout, parts) = (program.types.layout(ty), program.types.parts(ty));
    let len_offset = program.types.parts(Type::STRING)[1].offset;

    let (mut bytes, mut pointers) = (vec![0; layout.size as usize], Vec::new());
    let mut write = |offset: u64, number: u64| bytes[offset as usize..][..8].copy_from_slice(&number.to_le_bytes());
    for (text, part) in texts.iter().zip(parts) {
        pointers.push((part.offset, Symbol::String(Bytes::new(text)).into()));
        write(part.offset + len_offset, text.len() as u64);
    }
    for (number, part) in [location.line, location.column].into_iter().zip(&parts[texts.len()..]) {
        write(part.offset, number.into());
    }
    let name = Name::new(&format!("frame({}:{})", location.line, location.column));
    Some((ty, program.data.push(Data { name, bytes, align: layout.align, pointers, is_writable: false })))
}
