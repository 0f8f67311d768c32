//! The sx standard library, as embedded sx source.

use rust_embed::Embed;
use std::borrow::Cow;

#[derive(Embed)]
#[folder = "modules"]
#[prefix = "modules/"]
struct Sources;

/// The path of every file, such as `modules/std.sx`.
pub fn paths() -> impl Iterator<Item = Cow<'static, str>> {
    Sources::iter().filter(|path| path.ends_with(".sx"))
}

/// The contents of the file at one of those paths.
pub fn read(path: &str) -> Option<Cow<'static, [u8]>> {
    Sources::get(path).map(|file| file.data)
}
