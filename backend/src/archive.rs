//! An `ar` archive of one object file. Its symbols are known, so the index needs no reader for any object format.

use crate::Error;
use sx_ir::Target;

const MAGIC: &[u8] = b"!<arch>\n";
const HEADER_SIZE: usize = 60;

pub fn of_object(object: &[u8], symbols: &[&str], target: &Target) -> Result<Vec<u8>, Error> {
    let index =
        |object_at| if target.is_apple() { bsd_index(symbols, object_at) } else { gnu_index(symbols, object_at) };
    let object_at = u32::try_from(MAGIC.len() + index(0).len()).map_err(Error::internal)?;
    let object = if target.is_apple() { bsd_member("sx.o", object) } else { member("sx.o/", object) };
    Ok([MAGIC, &index(object_at), &object].concat())
}

/// The date and owner are zero, so that builds are reproducible.
fn member(name: &str, contents: &[u8]) -> Vec<u8> {
    let header = format!("{name:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", 0, 0, 0, 644, contents.len());
    [header.as_bytes(), contents, &b"\n"[..contents.len() % 2]].concat()
}

/// The name comes before the contents, padded so that they are aligned to 8 bytes.
fn bsd_member(name: &str, contents: &[u8]) -> Vec<u8> {
    let mut bytes = name.as_bytes().to_vec();
    let name_size = (HEADER_SIZE + name.len()).next_multiple_of(8) - HEADER_SIZE;
    bytes.resize(name_size, 0);
    bytes.extend(contents);
    bytes.resize(name_size + contents.len().next_multiple_of(8), 0);
    member(&format!("#1/{name_size}"), &bytes)
}

fn gnu_index(symbols: &[&str], object_at: u32) -> Vec<u8> {
    let numbers = [symbols.len() as u32].into_iter().chain(symbols.iter().map(|_| object_at));
    let names = symbols.iter().flat_map(|symbol| symbol.bytes().chain([0]));
    member("/", &numbers.flat_map(u32::to_be_bytes).chain(names).collect::<Vec<_>>())
}

fn bsd_index(symbols: &[&str], object_at: u32) -> Vec<u8> {
    let (mut numbers, mut names) = (vec![8 * symbols.len() as u32], Vec::new());
    for symbol in symbols {
        numbers.extend([names.len() as u32, object_at]);
        names.extend(format!("_{symbol}\0").bytes());
    }
    numbers.push(names.len() as u32);
    bsd_member("__.SYMDEF", &numbers.into_iter().flat_map(u32::to_le_bytes).chain(names).collect::<Vec<_>>())
}
