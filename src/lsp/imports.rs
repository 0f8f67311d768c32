//! Which of the user's files import which, read from their tokens. This is much cheaper than a check, and it includes
//! the imports in dead branches.

use super::files::Buffers;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use sx_passes::Found;

#[derive(Default)]
pub struct Imports {
    direct: HashMap<PathBuf, Vec<PathBuf>>,
}

impl Imports {
    /// The root, and all that it imports directly or not.
    pub fn reachable_from(&mut self, root: &Path, buffers: &Buffers) -> BTreeSet<PathBuf> {
        let (mut reached, mut waiting) = (BTreeSet::new(), vec![root.to_owned()]);
        while let Some(file) = waiting.pop() {
            if reached.insert(file.clone()) {
                let imported = self.direct.entry(file).or_insert_with_key(|file| imported_by(file, buffers));
                waiting.extend_from_slice(imported);
            }
        }
        reached
    }
}

fn imported_by(file: &Path, buffers: &Buffers) -> Vec<PathBuf> {
    let text = buffers.decoded(file);
    let (mut imported, mut previous) = (Vec::new(), "");
    for (_, token) in super::text::code_tokens(&text, 0) {
        if previous == "#import" && token.starts_with('"') {
            // The compiler looks beside the importer first, and then in the working directory.
            let path = Path::new(token.trim_matches('"'));
            match buffers.find(&file.with_file_name(path)).or_else(|| buffers.find(path)) {
                Some(Found::File(file)) => imported.push(file),
                Some(Found::Directory(directory)) => imported.extend(buffers.sources_in(&directory)),
                None => {}
            }
        }
        previous = token;
    }
    imported
}
