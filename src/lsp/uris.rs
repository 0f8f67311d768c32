//! URIs to paths and back. The compiler knows a file by its canonical path, and the client gets its own spelling.

use super::files::canonical;
use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;
use std::collections::HashMap;
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A buffer that is no file, such as `untitled:1`, gets a path that nothing else has.
pub fn path_of(uri: &Uri) -> PathBuf {
    match written_path(uri) {
        Some(path) => canonical(&path),
        None => Path::new("/").join(uri.as_str().replace('/', ":")),
    }
}

/// The path in a `file:` URI, with its symbolic links.
fn written_path(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme()?.eq_lowercase("file");
    is_file.then(|| OsString::from_vec(percent_decode_str(uri.path().as_str()).collect()).into())
}

/// The path by which the client reaches each folder that it has named, by the folder's canonical path.
#[derive(Default)]
pub struct Routes(HashMap<PathBuf, PathBuf>);

impl Routes {
    pub fn learn(&mut self, uri: &Uri) {
        let Some(path) = written_path(uri) else { return };
        for folder in path.ancestors().filter(|folder| folder.is_dir()) {
            self.0.insert(canonical(folder), folder.to_owned());
        }
    }

    /// The URI of a file, through the nearest folder that the client has named.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        let through = |folder: &Path| Some(self.0.get(folder)?.join(path.strip_prefix(folder).ok()?));
        // A link may have been pointed elsewhere since the client used it.
        let route = path.ancestors().filter_map(through).find(|route| canonical(route) == path);
        let bytes = route.as_deref().unwrap_or(path).as_os_str().as_bytes();
        format!("file://{}", percent_encode(bytes, ESCAPED)).parse().ok()
    }
}

/// Some clients leave a `[`, a `#` or a space unescaped. Such a URI is escaped on the way in, and restored on the way
/// out. This maps each escaped form to the client's.
#[derive(Default)]
pub struct Repairs(HashMap<String, String>);

impl Repairs {
    pub fn apply(&mut self, message: &mut Value) {
        for_each_uri(message, &mut |uri| {
            if let Some(repaired) = repaired(uri) {
                self.0.insert(repaired.clone(), std::mem::replace(uri, repaired));
            }
        });
    }

    pub fn undo(&self, message: &mut Value) {
        if self.0.is_empty() {
            return;
        }
        for_each_uri(message, &mut |uri| {
            if let Some(original) = self.0.get(uri) {
                uri.clone_from(original);
            }
        });
    }
}

/// `None` if it needs no repair. A file has no query or fragment, so a `?` or a `#` is part of its name.
fn repaired(uri: &str) -> Option<String> {
    let (scheme, rest) = uri.split_once(':')?;
    let is_cut_short = scheme.eq_ignore_ascii_case("file") && rest.contains(['?', '#']);
    if !is_cut_short && uri.parse::<Uri>().is_ok() {
        return None;
    }
    let bytes: Vec<u8> = percent_decode_str(rest).collect();
    Some(format!("{scheme}:{}", percent_encode(&bytes, ESCAPED)))
}

fn for_each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| for_each_uri(item, visit)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri" | "rootUri", Value::String(uri)) => visit(uri),
                    // The edits of a `WorkspaceEdit` have URIs as their keys.
                    ("changes", Value::Object(changes)) => {
                        for (mut uri, edits) in std::mem::take(changes) {
                            visit(&mut uri);
                            changes.insert(uri, edits);
                        }
                    }
                    (_, field) => for_each_uri(field, visit),
                }
            }
        }
        _ => {}
    }
}
