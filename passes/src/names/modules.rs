//! What each module declares and imports, and which declarations a name reaches from it.

use super::Place;
use super::seniority::Seniority;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;
use sx_ir::languages::linked;
use sx_ir::{DefId, Ident, ModuleId, Name, Program, Table, Type};

pub struct Module {
    pub place: Place,
    pub is_loaded: bool,
    /// An error that has been reported keeps some of its names from being known.
    pub is_incomplete: bool,
    /// A file's tree, once it is loaded.
    pub tree: Option<Rc<linked::Tree>>,
    pub names: FxHashMap<Name, Declared>,
    /// A directory imports each of its files flat.
    pub imports: Vec<Import>,
    /// The directory module that this file is part of.
    pub directory: Option<ModuleId>,
    /// How many modules finished loading before this one, so that imports come before their importer.
    pub rank: usize,
}

#[derive(Clone, Copy)]
pub struct Import {
    pub module: ModuleId,
    pub is_flat: bool,
    pub is_private: bool,
}

/// A top-level declaration, as far as looking up names cares.
#[derive(Clone, Copy)]
pub struct Declared {
    pub def: DefId,
    pub name: Ident,
    pub is_private: bool,
    /// The module, if this is a namespace.
    pub namespace: Option<ModuleId>,
    /// The name of the target, if this is a `ufcs` alias.
    pub alias_of: Option<Name>,
}

pub type Matches = SmallVec<[Declared; 1]>;

#[derive(Default)]
pub struct Modules {
    pub table: Table<ModuleId, Module>,
    by_place: FxHashMap<Place, ModuleId>,
    /// Every top-level name, which spares a search for the names that no module declares.
    declared: FxHashSet<Name>,
    imported: FxHashMap<(ModuleId, Name), Matches>,
    homes: FxHashMap<DefId, ModuleId>,
}

impl Modules {
    /// The module at `place`, which is not loaded yet if it is new.
    pub fn at(&mut self, program: &mut Program, place: Place, name: &str) -> ModuleId {
        *self.by_place.entry(place).or_insert_with_key(|place| {
            program.module_names.push(Name::new(name));
            let (names, imports) = Default::default();
            let place = place.clone();
            self.table.push(Module {
                place,
                is_loaded: false,
                is_incomplete: false,
                tree: None,
                names,
                imports,
                directory: None,
                rank: 0,
            })
        })
    }

    pub fn rank_of(&self, place: &Place) -> usize {
        self.by_place.get(place).map_or(0, |&module| self.table[module].rank)
    }

    /// Returns the earlier declaration if the module already has one of that name.
    pub fn declare(&mut self, module: ModuleId, declared: Declared) -> Result<(), Declared> {
        let name = declared.name.name;
        if let Some(&earlier) = self.table[module].names.get(&name) {
            return Err(earlier);
        }
        self.table[module].names.insert(name, declared);
        self.declared.insert(name);
        self.homes.insert(declared.def, module);
        self.forget_searches();
        Ok(())
    }

    pub fn import(&mut self, module: ModuleId, import: Import) {
        self.table[module].imports.push(import);
        self.forget_searches();
    }

    fn forget_searches(&mut self) {
        if !self.imported.is_empty() {
            self.imported = FxHashMap::default();
        }
    }

    /// What `name` may mean in the code of `module`. More than one match is an ambiguity.
    pub fn lookup(&mut self, module: ModuleId, name: Name) -> Matches {
        if let Some(&own) = self.table[module].names.get(&name) {
            return [own].into();
        }
        if !self.declared.contains(&name) {
            return Matches::new();
        }
        if let Some(known) = self.imported.get(&(module, name)) {
            return known.clone();
        }
        let files = self.files_beside(module);
        let mut matches: Matches =
            files.iter().filter_map(|&file| self.table[file].names.get(&name).copied()).collect();
        for searched in [&[module][..], &files] {
            let best = matches.first().map(|&found| self.seniority(found));
            if best == Some(Seniority::Program) || (best.is_some() && self.table[module].place.is_library()) {
                break;
            }
            let imports = searched.iter().flat_map(|&file| &self.table[file].imports);
            let found = self.search(imports.filter(|import| import.is_flat).map(|import| import.module), name, false);
            if found.first().is_some_and(|&first| best.is_none_or(|best| self.seniority(first) < best)) {
                matches = found;
            }
        }
        self.imported.insert((module, name), matches.clone());
        matches
    }

    /// What `namespace.name` may mean in the code of `viewer`.
    pub fn member(&self, namespace: ModuleId, name: Name, viewer: ModuleId) -> Matches {
        self.search([namespace].into_iter(), name, self.table[viewer].place.is_library())
    }

    /// Searches `roots` and what they import flat, going no deeper than a module that declares the name.
    fn search(&self, roots: impl DoubleEndedIterator<Item = ModuleId>, name: Name, sees_private: bool) -> Matches {
        let (mut matches, mut seen) = (Matches::new(), FxHashSet::default());
        let mut waiting: Vec<_> = roots.rev().collect();
        while let Some(module) = waiting.pop() {
            if !seen.insert(module) {
                continue;
            }
            let module = &self.table[module];
            match module.names.get(&name).filter(|found| sees_private || !found.is_private) {
                Some(found) if found.namespace.is_some() && matches.iter().any(|m| m.namespace == found.namespace) => {}
                Some(&found) => matches.push(found),
                None => {
                    let exported = module.imports.iter().filter(|import| import.is_flat && !import.is_private);
                    waiting.extend(exported.rev().map(|import| import.module));
                }
            }
        }
        if matches.len() > 1 {
            let best = matches.iter().map(|&found| self.seniority(found)).min();
            matches.retain(|found| Some(self.seniority(*found)) == best);
        }
        matches
    }

    fn seniority(&self, declared: Declared) -> Seniority {
        Seniority::of(&self.table[self.homes[&declared.def]].place, declared.name.name)
    }

    /// Whether, in the code of `viewer`, any other meaning of the name comes before this declaration.
    pub fn gives_way(&self, declared: Declared, viewer: ModuleId) -> bool {
        !self.table[viewer].place.is_library() && self.seniority(declared) == Seniority::LaterLibrary
    }

    /// What the file declares under that name, or else another file of its directory does.
    pub fn declared_beside(&self, file: ModuleId, name: Name) -> Option<Declared> {
        [file].into_iter().chain(self.files_beside(file)).find_map(|file| self.table[file].names.get(&name).copied())
    }

    fn files_beside(&self, module: ModuleId) -> Vec<ModuleId> {
        let imports = self.table[module].directory.map_or(&[][..], |directory| &self.table[directory].imports);
        imports.iter().map(|import| import.module).collect()
    }

    /// Whether `module` imports `other`, directly or not, in any way.
    pub fn reaches(&self, module: ModuleId, other: ModuleId) -> bool {
        let (mut waiting, mut seen) = (self.files_beside(module), FxHashSet::default());
        waiting.push(module);
        while let Some(next) = waiting.pop() {
            if seen.insert(next) {
                waiting.extend(self.table[next].imports.iter().map(|import| import.module));
            }
        }
        seen.contains(&other)
    }

    /// Whether the module or a flat import of it is incomplete, so that an unknown name may be no fault of its own.
    pub fn may_lack_names(&self, module: ModuleId) -> bool {
        let is_lacking = |module: ModuleId| !self.table[module].is_loaded || self.table[module].is_incomplete;
        self.table[module].is_incomplete
            || self.table[module].imports.iter().any(|import| import.is_flat && is_lacking(import.module))
    }

    /// Every top-level name of the program, for suggestions.
    pub fn all_names(&self) -> Vec<Name> {
        self.declared.iter().copied().collect()
    }
}

/// The type that a name means when nothing declares it.
pub fn primitive(name: Name, program: &Program) -> Option<Type> {
    let pointer_bits = program.target.pointer_size() as u8 * 8;
    Some(match name.as_str() {
        "bool" => Type::BOOL,
        "string" => Type::STRING,
        "f32" => Type::F32,
        "f64" => Type::F64,
        "void" => Type::VOID,
        "noreturn" => Type::NEVER,
        "Any" => Type::ANY,
        "Type" => Type::TYPE,
        "usize" => Type::int(false, pointer_bits),
        "isize" => Type::int(true, pointer_bits),
        other => {
            let digits = other.strip_prefix(['s', 'u']).filter(|digits| !digits.starts_with('0'))?;
            Type::int(other.starts_with('s'), digits.parse().ok().filter(|bits| (1..=64).contains(bits))?)
        }
    })
}
