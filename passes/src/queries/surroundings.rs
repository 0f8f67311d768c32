//! The program as the wording of a type error sees it, from the scope that the error is in.

use super::{Entity, ScopeId};
use crate::Compiler;
use crate::names::Place;
use crate::types::diagnose::{Facts, TypeError, diagnose};
use sx_ir::languages::typed;
use sx_ir::{DefId, Diagnostic, ModuleId, Name, Program, Span, Type};

impl Compiler<'_> {
    /// The message for an error in `scope`, whose nodes are those of `tree`.
    pub(super) fn worded(&mut self, scope: ScopeId, at: Span, error: TypeError, tree: &typed::Tree) -> Diagnostic {
        let module = self.items.scopes[scope].module;
        diagnose(at, error, tree, &mut Surroundings { compiler: self, scope, module })
    }
}

struct Surroundings<'c, 'h> {
    compiler: &'c mut Compiler<'h>,
    scope: ScopeId,
    module: ModuleId,
}

impl Surroundings<'_, '_> {
    fn offers(&self, module: ModuleId, name: Name) -> bool {
        !self.compiler.modules.member(module, name, self.module).is_empty()
    }
}

impl Facts for Surroundings<'_, '_> {
    fn program(&self) -> &Program {
        &self.compiler.context.program
    }

    fn template_name(&self, template: DefId) -> Name {
        self.compiler.items.defs[template].full_name
    }

    fn reported(&self) -> usize {
        self.compiler.context.diagnostics.len()
    }

    fn member_names(&mut self, ty: Type) -> Vec<Name> {
        self.compiler.member_names(ty, self.scope)
    }

    fn has_position(&mut self, ty: Type, name: Name) -> bool {
        self.compiler.position_of(ty, name).is_some()
    }

    fn has_nested(&self, ty: Type, name: Name) -> bool {
        self.compiler.nested(ty, name).is_some()
    }

    fn names_like(&mut self, name: Name) -> Vec<Name> {
        let mut known = self.compiler.modules.all_names();
        known.retain(|known| known.as_str().len().abs_diff(name.as_str().len()) <= 4);
        known.retain(|&known| !self.compiler.modules.lookup(self.module, known).is_empty());
        known.extend(self.compiler.enclosing(self.scope).flat_map(|scope| &scope.visible).map(|binder| binder.name));
        known
    }

    fn names_in(&self, module: ModuleId) -> Vec<Name> {
        self.compiler.modules.all_names().into_iter().filter(|&name| self.offers(module, name)).collect()
    }

    fn receiver_type(&self) -> Option<Type> {
        let Entity::Variable(id) = self.compiler.visible_entity(self.scope, Name::new("self"))? else { return None };
        Some(self.compiler.items.variables[id].ty)
    }

    fn owner(&self) -> Option<Type> {
        self.compiler.owners(self.scope).next()
    }

    fn namespace_with(&self, name: Name) -> Option<Name> {
        let declared = self.compiler.modules.table[self.module].names.values();
        let namespaces = declared.filter(|it| it.namespace.is_some_and(|namespace| self.offers(namespace, name)));
        namespaces.min_by_key(|it| it.name.span).map(|it| it.name.name)
    }

    fn library_module_with(&mut self, name: Name) -> Option<String> {
        let (host, declarations) = (&self.compiler.host, [format!("\n{name} :"), format!("\n#builtin {name} :")]);
        let mut paths = host.library_paths();
        // Loading a module is slow, so its text says first whether that is worth it.
        let may_declare = |path: &str| {
            let bytes = host.read_library(path).unwrap_or_default();
            str::from_utf8(&bytes).is_ok_and(|text| declarations.iter().any(|declaration| text.contains(declaration)))
        };
        let likely: Vec<_> = paths.iter().filter(|path| may_declare(path)).map(|path| path.to_string()).collect();
        if likely.is_empty() {
            return None;
        }
        paths.retain(|path| path.starts_with("modules/") && path.matches('/').count() == 1);
        paths.push("modules/math".into());
        let is_likely = |module: &str| likely.iter().any(|file| file.starts_with(module.trim_end_matches(".sx")));
        paths.sort_by_key(|path| (path != "modules/std.sx", !is_likely(path), path.clone()));
        paths.into_iter().map(String::from).find(|path| {
            let library = self.compiler.library_module(path);
            self.offers(library, name)
        })
    }

    fn is_library_module(&self, path: &str) -> bool {
        Place::in_library(self.compiler.host, path.as_ref()).is_some()
    }
}
