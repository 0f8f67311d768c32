//! Process-wide interning, so that a name or a constant is four bytes and needs no table to be read.

use crate::print::show_by_display;
use rustc_hash::FxHashMap;
use std::fmt;
use std::hash::Hash;
use std::sync::{LazyLock, Mutex, PoisonError};

pub(crate) struct Interner<T: ?Sized + 'static> {
    items: boxcar::Vec<&'static T>,
    indexes: Mutex<FxHashMap<&'static T, u32>>,
}

impl<T: ?Sized + Eq + Hash> Interner<T> {
    /// `first` gets the indexes from 0, so that constants can name them.
    pub fn starting_with(first: &[&'static T]) -> Self {
        Self { items: first.iter().copied().collect(), indexes: Mutex::new(first.iter().copied().zip(0..).collect()) }
    }

    pub fn intern(&self, item: &T, own: impl FnOnce(&T) -> Box<T>) -> u32 {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&index) = indexes.get(item) {
            return index;
        }
        let item = &*Box::leak(own(item));
        let index = self.items.push(item) as u32;
        indexes.insert(item, index);
        index
    }

    #[inline]
    pub fn get(&self, index: u32) -> &'static T {
        self.items[index as usize]
    }
}

static NAMES: LazyLock<Interner<str>> =
    LazyLock::new(|| Interner::starting_with(&["", "_", "ptr", "len", "tag", "value"]));

static BYTES: LazyLock<Interner<[u8]>> = LazyLock::new(|| Interner::starting_with(&[]));

/// An interned string. It has no order, since its index depends on what was interned before.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Name(u32);

/// Source text that is not a name.
pub type Text = Name;

impl Name {
    pub const EMPTY: Self = Self(0);
    pub const UNDERSCORE: Self = Self(1);
    pub const PTR: Self = Self(2);
    pub const LEN: Self = Self(3);
    pub const TAG: Self = Self(4);
    pub const VALUE: Self = Self(5);

    pub fn new(text: &str) -> Self {
        Self(NAMES.intern(text, |text| text.into()))
    }

    pub fn as_str(self) -> &'static str {
        NAMES.get(self.0)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(out)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(out)
    }
}

/// The contents of a string, which need not be UTF-8. It prints as a quoted literal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Bytes(u32);

impl Bytes {
    pub fn new(bytes: impl AsRef<[u8]>) -> Self {
        Self(BYTES.intern(bytes.as_ref(), |bytes| bytes.into()))
    }

    pub fn as_slice(self) -> &'static [u8] {
        BYTES.get(self.0)
    }

    pub fn to_text(self) -> String {
        String::from_utf8_lossy(self.as_slice()).into_owned()
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "\"{}\"", self.as_slice().escape_ascii())
    }
}

show_by_display!(Name, Bytes);
