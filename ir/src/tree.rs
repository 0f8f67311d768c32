//! The storage that every generated language uses: nodes in arenas behind 4-byte ids, and lists as ranges.

use id_arena::{Arena, ArenaBehavior};
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

/// A node of sort `S`. Each language has its own sorts, so an id cannot be used with the wrong language.
pub struct Id<S>(u32, PhantomData<fn() -> S>);

impl<S> Id<S> {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<S> Clone for Id<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for Id<S> {}

impl<S> PartialEq for Id<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S> Eq for Id<S> {}

impl<S> Hash for Id<S> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// The root of a tree that is still being built.
impl<S> Default for Id<S> {
    fn default() -> Self {
        Self(u32::MAX, PhantomData)
    }
}

/// Drops id-arena's per-arena tag, which would make an id 16 bytes.
#[derive(Clone)]
pub struct Compact<S>(PhantomData<fn() -> S>);

impl<S> ArenaBehavior for Compact<S> {
    type Id = Id<S>;

    #[inline]
    fn new_id(_: u32, index: usize) -> Id<S> {
        Id(index as u32, PhantomData)
    }

    #[inline]
    fn index(id: Id<S>) -> usize {
        id.index()
    }

    #[inline]
    fn arena_id(_: Id<S>) -> u32 {
        0
    }

    #[inline]
    fn new_arena_id() -> u32 {
        0
    }
}

pub type Nodes<S, A> = Arena<(S, A), Compact<S>>;

/// The arena's own indexing is not inlined, and every pass does this for every node.
#[inline(always)]
pub(crate) fn entry<S, A>(nodes: &Nodes<S, A>, node: Id<S>) -> &(S, A) {
    nodes.get(node).expect("a node is looked up in the tree that it belongs to")
}

/// A range of a tree's side vector of `T`. Index the tree with it to get the items.
pub struct List<T> {
    start: u32,
    len: u32,
    item: PhantomData<fn() -> T>,
}

impl<T> List<T> {
    pub const EMPTY: Self = Self { start: 0, len: 0, item: PhantomData };

    pub fn len(self) -> usize {
        self.len as usize
    }

    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    pub(crate) fn append(pool: &mut Vec<T>, items: &[T]) -> Self
    where
        T: Copy,
    {
        let start = pool.len() as u32;
        pool.extend_from_slice(items);
        Self { start, len: items.len() as u32, item: PhantomData }
    }

    /// Sets one item of a list of `len`. The first takes room for all, since the children of the later ones may append
    /// to the same pool.
    #[inline]
    pub(crate) fn fill(self, pool: &mut Vec<T>, len: usize, position: usize, item: T) -> Self
    where
        T: Copy,
    {
        if position > 0 {
            pool[self.start as usize + position] = item;
            return self;
        }
        let start = pool.len() as u32;
        pool.extend(std::iter::repeat_n(item, len));
        Self { start, len: len as u32, item: PhantomData }
    }

    pub(crate) fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for List<T> {}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// Holds the items of a list while they are translated, since their children append to the same side vector.
pub type Scratch<T> = smallvec::SmallVec<[T; 8]>;

/// A capacity for the successor of `len` items, which most passes outgrow by little.
pub(crate) fn roomy(len: usize) -> usize {
    len + len / 4
}

/// A tree that stores nodes of sort `S`.
pub trait Stores<S> {
    type At: Copy;

    fn alloc(&mut self, at: Self::At, form: S) -> Id<S>;
    fn annotation(&self, node: Id<S>) -> Self::At;
}

/// A tree that stores lists of `T`.
pub trait Lists<T> {
    fn alloc_list(&mut self, items: &[T]) -> List<T>;
    /// Builds a list of `len` items in place, one at a time and in order, starting from an empty one.
    fn fill_list(&mut self, list: List<T>, len: usize, position: usize, item: T) -> List<T>;
}

macro_rules! arena {
    ($tree:ty, $at:ty, $sort:ty, $field:ident) => {
        impl crate::tree::Stores<$sort> for $tree {
            type At = $at;

            #[inline]
            fn alloc(&mut self, at: $at, form: $sort) -> crate::tree::Id<$sort> {
                self.$field.alloc((form, at))
            }

            #[inline]
            fn annotation(&self, node: crate::tree::Id<$sort>) -> $at {
                crate::tree::entry(&self.$field, node).1
            }
        }

        impl std::ops::Index<crate::tree::Id<$sort>> for $tree {
            type Output = $sort;

            #[inline]
            fn index(&self, node: crate::tree::Id<$sort>) -> &$sort {
                &crate::tree::entry(&self.$field, node).0
            }
        }

        impl std::ops::IndexMut<crate::tree::Id<$sort>> for $tree {
            #[inline]
            fn index_mut(&mut self, node: crate::tree::Id<$sort>) -> &mut $sort {
                &mut self.$field[node].0
            }
        }
    };
}

macro_rules! pool {
    ($tree:ty, $item:ty, $field:ident) => {
        impl crate::tree::Lists<$item> for $tree {
            #[inline]
            fn alloc_list(&mut self, items: &[$item]) -> crate::tree::List<$item> {
                crate::tree::List::append(&mut self.$field, items)
            }

            #[inline]
            fn fill_list(
                &mut self,
                list: crate::tree::List<$item>,
                len: usize,
                position: usize,
                item: $item,
            ) -> crate::tree::List<$item> {
                list.fill(&mut self.$field, len, position, item)
            }
        }

        impl std::ops::Index<crate::tree::List<$item>> for $tree {
            type Output = [$item];

            #[inline]
            fn index(&self, list: crate::tree::List<$item>) -> &[$item] {
                &self.$field[list.range()]
            }
        }
    };
}

macro_rules! tree_methods {
    ($tree:ty, $at:ty) => {
        impl $tree {
            #[inline]
            pub fn add<S>(&mut self, at: $at, form: S) -> crate::tree::Id<S>
            where
                Self: crate::tree::Stores<S, At = $at>,
            {
                crate::tree::Stores::alloc(self, at, form)
            }

            #[inline]
            pub fn at<S>(&self, node: crate::tree::Id<S>) -> $at
            where
                Self: crate::tree::Stores<S, At = $at>,
            {
                crate::tree::Stores::annotation(self, node)
            }

            #[inline]
            pub fn list<T>(&mut self, items: &[T]) -> crate::tree::List<T>
            where
                Self: crate::tree::Lists<T>,
            {
                crate::tree::Lists::alloc_list(self, items)
            }
        }

        impl crate::print::WithTables for $tree {
            type Tables = Tables;

            fn tables(&self) -> &Tables {
                &self.tables
            }
        }
    };
}

macro_rules! translate_methods {
    ($life:lifetime, $from:ty, $to:ty, $at:ty) => {
        /// The tree being read. It outlives the borrow of the pass.
        #[inline]
        fn from(&mut self) -> &$life $from {
            self.trees().from
        }

        #[inline]
        fn add<S>(&mut self, at: $at, form: S) -> crate::tree::Id<S>
        where
            $to: crate::tree::Stores<S, At = $at>,
        {
            self.trees().to.add(at, form)
        }

        #[inline]
        fn list<T>(&mut self, items: &[T]) -> crate::tree::List<T>
        where
            $to: crate::tree::Lists<T>,
        {
            self.trees().to.list(items)
        }
    };
}

pub(crate) use {arena, pool, translate_methods, tree_methods};
