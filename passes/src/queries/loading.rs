//! Reads modules, runs the surface passes on them, and records what they declare.

use super::{Def, DefSource, Env, Fragment, Memo, ScopeId, Task};
use crate::names::resolve::Part;
use crate::names::{self, Declared, Import, Place};
use crate::observer::Unit;
use crate::pipeline::Pass;
use crate::types::infer;
use crate::{Compiler, LARGEST_FILE, suggest};
use std::io::ErrorKind;
use std::path::Path;
use std::rc::Rc;
use sx_grammar::Goal;
use sx_ir::languages::linked::{self, Expr, ExprId};
use sx_ir::{Bytes, Code, DefId, Diagnostic, Ident, Marks, ModuleId, Origin, Role, Span};

impl Compiler<'_> {
    /// Loads the runtime, then `root` and all that it imports. Returns whether `root` could be read.
    pub(crate) fn load_program(&mut self, root: &Path) -> bool {
        let name = root.to_string_lossy();
        let place = match Place::on_disk(self.host, root) {
            Some(file @ Place::File(_)) => file,
            found => {
                let problem = if found.is_some() { "is a directory" } else { "does not exist" };
                let title = format!("`{name}` {problem}; give the path of an sx source file");
                self.context.report(Diagnostic::new(Code::ImportNotFound, Span::NONE, title));
                return false;
            }
        };
        self.root = self.modules.at(&mut self.context.program, place, &name);
        self.library_module("runtime");
        self.during(Pass::infer, Unit::Aside(sx_ir::Name::new("the runtime")), |this| {
            this.settle_conditionals();
            this.prepare_runtime();
        });
        self.load(self.root, Span::NONE);
        self.modules.table[self.root].tree.is_some()
    }

    pub(crate) fn library_module(&mut self, path: &str) -> ModuleId {
        let place = Place::in_library(self.host, Path::new(path)).unwrap_or_else(|| Place::Missing(path.into()));
        let module = self.modules.at(&mut self.context.program, place, path);
        self.load(module, Span::NONE);
        module
    }

    /// Loads a module if that has not been done, for the import at `site`.
    pub(crate) fn load(&mut self, module: ModuleId, site: Span) {
        let place = self.modules.table[module].place.clone();
        if let Place::Missing(path) = &place {
            self.modules.table[module].is_incomplete = true;
            return self.during(Pass::load_imports, Unit::File(module), |this| this.report_missing(path, site));
        }
        if std::mem::replace(&mut self.modules.table[module].is_loaded, true) {
            return;
        }
        let outcome = if place.is_directory() { self.load_directory(module, site) } else { self.load_file(module) };
        if let Err(error) = outcome {
            self.modules.table[module].is_incomplete = true;
            let title = format!("`{}` cannot be read: {error}", self.context.program.module_names[module]);
            let code = if error.kind() == ErrorKind::FileTooLarge { Code::Limit } else { Code::ImportNotFound };
            self.context.report(Diagnostic::new(code, site, title));
        }
        self.items.modules_loaded += 1;
        self.modules.table[module].rank = self.items.modules_loaded;
    }

    fn report_missing(&mut self, path: &str, site: Span) {
        let library = self.host.library_paths();
        let files = library.iter().map(|file| &file[..]).filter(|file| file.starts_with("modules/"));
        let importer = self.context.program.sources.locate(site).map(|location| Path::new(&location.file.name));
        let folder = Path::new(path).parent().unwrap_or(Path::new(""));
        let beside = importer.and_then(Path::parent).map(|parent| Path::new(".").join(parent).join(folder));
        let entries = beside.and_then(|beside| self.host.list(&beside).ok()).unwrap_or_default();
        let neighbours: Vec<_> =
            entries.iter().filter_map(|entry| Some(folder.join(entry.file_name()?).to_str()?.to_owned())).collect();
        let known = files.clone().chain(files.filter_map(|file| Some(file.rsplit_once('/')?.0)));
        let known: Vec<_> = known.chain(neighbours.iter().map(String::as_str)).collect();
        let stem = path.trim_end_matches(".sx");
        let guesses = [stem.into(), format!("{stem}.sx"), format!("modules/{stem}"), format!("modules/{stem}.sx")];
        let meant = known.iter().copied().find(|file| *file != path && guesses.iter().any(|guess| guess == file));
        let mut diagnostic = Diagnostic::new(Code::ImportNotFound, site, format!("cannot find `{path}`"))
            .label("not beside this file, in the working directory, or in the built-in library");
        if let Some(meant) = meant.or_else(|| suggest::closest(path, known.iter().copied())) {
            diagnostic = diagnostic.hint(format!("did you mean `{meant}`?"));
        }
        self.context.report(diagnostic);
    }

    fn load_directory(&mut self, directory: ModuleId, site: Span) -> std::io::Result<()> {
        let own_name = self.context.program.module_names[directory];
        let mut files = Vec::new();
        for (name, place) in names::directory_files(self.host, &self.modules.table[directory].place)? {
            let name = Path::new(own_name.as_str()).join(name);
            let module = self.modules.at(&mut self.context.program, place, &name.to_string_lossy());
            self.modules.table[module].directory = Some(directory);
            self.modules.import(directory, Import { module, is_flat: true, is_private: false });
            files.push(module);
        }
        files.into_iter().for_each(|file| self.load(file, site));
        Ok(())
    }

    fn load_file(&mut self, module: ModuleId) -> std::io::Result<()> {
        let place = &self.modules.table[module].place;
        let bytes = names::read(self.host, place)?;
        if bytes.len() > LARGEST_FILE {
            return Err(std::io::Error::new(
                ErrorKind::FileTooLarge,
                format!("it is larger than {} MiB", LARGEST_FILE >> 20),
            ));
        }
        let origin = if let Place::File(path) = place { Origin::Disk(path.clone()) } else { Origin::Library };
        let name = self.context.program.module_names[module].to_string();
        let tree = Rc::new(self.read_source(name, origin, &bytes, module));
        self.modules.table[module].tree = Some(tree.clone());
        self.declare_all(module, &tree, &tree[tree.root]);
        Ok(())
    }

    /// Takes the text of a file, or of an `#insert` in `module`, as far as `load-imports`.
    pub(crate) fn read_source(&mut self, name: String, origin: Origin, bytes: &[u8], module: ModuleId) -> linked::Tree {
        let (unit, goal) = match origin {
            Origin::Inserted(_) => (Unit::Aside(sx_ir::Name::new("#insert")), Goal::Statements),
            Origin::Disk(_) | Origin::Library => (Unit::File(module), Goal::File),
        };
        let parsed = self.run_pass(Pass::parse, unit, |this| {
            let decoded = sx_grammar::decode(bytes);
            let sources = &mut this.context.program.sources;
            let file = sources.add(name, origin, decoded.text.into());
            let (text, base) = (sources.files[file].text.clone(), sources.files[file].base);
            let Some((range, message)) = decoded.fault else {
                return sx_grammar::parse(&text, base, goal, &mut this.context.diagnostics);
            };
            let span = Span { start: base + range.start as u32, end: base + range.end as u32 };
            this.context.report(Diagnostic::new(Code::Encoding, span, message));
            // Any syntax error would only repeat this one.
            sx_grammar::parse(&text, base, goal, &mut Vec::new())
        });
        let sealed = self.desugar(parsed, unit);
        self.run_pass(Pass::load_imports, unit, |this| {
            names::load_imports::run(&sealed, &mut this.context, &mut this.modules, this.host, module)
        })
    }

    fn declare_all(&mut self, module: ModuleId, tree: &linked::Tree, items: &[ExprId]) {
        let is_users = !self.modules.table[module].place.is_library();
        for &item in items {
            match tree[item] {
                Expr::Module { marks, module: imported } => {
                    self.modules
                        .import(module, Import { module: imported, is_flat: true, is_private: marks.is_private });
                    self.load(imported, tree.at(item));
                }
                Expr::Constant { marks, name, value, .. } => {
                    let def = self.declare(module, marks, name, item, Some(tree[value]), tree);
                    // A `#run` that nothing mentions is not evaluated.
                    if is_users && !matches!(tree[value], Expr::Run { .. }) {
                        self.items.tasks.push_back(Task::Def(def));
                    }
                    if let Expr::Module { module: imported, .. } = tree[value] {
                        self.modules.import(module, Import { module: imported, is_flat: false, is_private: true });
                        // The library's own namespaces wait until they are used.
                        if is_users {
                            self.load(imported, tree.at(value));
                        }
                    }
                }
                Expr::Variable { marks, name, .. } => {
                    let def = self.declare(module, marks, name, item, None, tree);
                    if is_users {
                        self.items.tasks.push_back(Task::Def(def));
                    }
                }
                Expr::Impl { .. } => {
                    let id = self.items.impls.declare(module, item);
                    if is_users {
                        self.items.tasks.push_back(Task::Impl(id));
                    }
                }
                Expr::Test { .. } if is_users && self.tests.is_some() => {
                    self.items.tasks.push_back(Task::Test(module, item));
                }
                Expr::Run { .. } | Expr::JniMain { .. } => self.items.tasks.push_back(Task::Run(module, item)),
                Expr::If { is_inline: true, .. } | Expr::Match { is_inline: true, .. } => {
                    self.items.conditionals.push_back((module, item));
                }
                Expr::Block { statements } => self.declare_all(module, tree, &tree[statements]),
                Expr::Error | Expr::Test { .. } => {}
                _ => {
                    let title = "only declarations, imports, `impl`, `#run` and `inline if` may stand at top level";
                    self.context.report(Diagnostic::new(Code::Misplaced, tree.at(item), title));
                }
            }
        }
    }

    fn declare(
        &mut self,
        module: ModuleId,
        marks: Marks,
        name: Ident,
        item: ExprId,
        value: Option<Expr>,
        tree: &linked::Tree,
    ) -> DefId {
        let source = DefSource::Unresolved(item);
        let def = self.new_def(module, Def { name, full_name: name.name, marks, source, value: Memo::Unasked });
        let mut declared = Declared { def, name, is_private: marks.is_private, namespace: None, alias_of: None };
        match value {
            Some(Expr::Module { module, .. }) => declared.namespace = Some(module),
            Some(Expr::Ufcs { target }) => {
                if let Expr::Name { name } = tree[target] {
                    declared.alias_of = Some(name.name);
                }
            }
            _ => {}
        }
        if let Err(earlier) = self.modules.declare(module, declared) {
            self.report_duplicate(name, earlier.name.span);
        }
        if marks.export != sx_ir::Name::EMPTY {
            self.items.tasks.push_back(Task::Export(def));
        }
        if marks.is_builtin {
            match Role::spelled(name.name.as_str()) {
                Some(role) if self.modules.table[module].place.is_library() => _ = self.items.roles.insert(role, def),
                _ => {
                    let title = "only the built-in library may put `#builtin` before a declaration";
                    self.context.report(Diagnostic::new(Code::Misplaced, name.span, title));
                }
            }
        }
        def
    }

    pub(crate) fn report_duplicate(&mut self, name: Ident, earlier: Span) {
        let diagnostic = Diagnostic::new(Code::Duplicate, name.span, format!("`{name}` is declared twice"));
        self.context.report(diagnostic.label("declared again here").related(earlier, "first declared here"));
    }

    pub(crate) fn new_def(&mut self, module: ModuleId, def: Def) -> DefId {
        self.context.program.def_modules.push(module);
        self.items.defs.push(def)
    }

    /// Decides the waiting top-level `inline if`s, and declares what their live branches hold.
    pub(crate) fn settle_conditionals(&mut self) {
        while let Some((module, node)) = self.items.conditionals.pop_front() {
            let Some(tree) = self.modules.table[module].tree.clone() else { continue };
            let item = self.resolved(module, node);
            let Some(chosen) = infer::chosen_branch(self.queries(), &item) else {
                self.modules.table[module].is_incomplete = true;
                continue;
            };
            let branches: Vec<_> = match tree[node] {
                Expr::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).collect(),
                Expr::Match { arms, .. } => tree[arms].iter().map(|arm| arm.body).collect(),
                _ => Vec::new(),
            };
            self.declare_all(module, &tree, branches.get(chosen..=chosen).unwrap_or_default());
        }
    }

    /// One top-level item, taken from `resolve` to `instantiate`.
    pub(crate) fn resolved(&mut self, module: ModuleId, node: ExprId) -> Fragment {
        let tree = self.modules.table[module].tree.clone().unwrap_or_else(|| Rc::new(linked::Tree::new(())));
        let (scope, unit) = (self.module_scope(module), Unit::Aside(self.context.program.module_names[module]));
        let env = self.resolve(&tree, Part { module, nodes: &[node], is_inserted: false }, scope, unit);
        env.at(env.tree[env.tree.root][0])
    }

    /// The statements in the text that the `#insert` at `at` has given, ready to be inferred in `scope`.
    pub(crate) fn inserted(&mut self, at: Span, text: Bytes, scope: ScopeId) -> Env {
        let (sources, reported) = (&self.context.program.sources, self.context.diagnostics.len());
        let name = match sources.locate(at).map(|location| location.file) {
            Some(file) if matches!(file.origin, Origin::Inserted(_)) => file.name.clone(),
            _ => format!("<inserted at {}>", sources.describe(at)),
        };
        let module = self.items.scopes[scope].module;
        let tree = self.read_source(name, Origin::Inserted(at), text.as_slice(), module);
        self.explain_instance(scope, reported);
        let part = Part { module, nodes: &tree[tree.root], is_inserted: true };
        self.resolve(&tree, part, scope, Unit::Aside(sx_ir::Name::new("#insert")))
    }

    fn resolve(&mut self, tree: &linked::Tree, part: Part, scope: ScopeId, unit: Unit) -> Env {
        let module = part.module;
        let resolved = self.run_pass(Pass::resolve, unit, |this| {
            names::resolve::run(tree, &mut this.context, &mut this.modules, part)
        });
        if let Some(index) = &mut self.index {
            index.read(&resolved, &self.context.program.sources, &|def| self.items.defs[def].name);
        }
        let dotted = self.run_pass(Pass::desugar_ufcs, unit, |this| {
            names::desugar_ufcs::run(&resolved, &mut this.context, &mut this.modules, module)
        });
        Env { tree: Rc::new(self.without_arguments(dotted, unit)), scope }
    }

    /// Declarations are resolved one at a time, as they are needed. A dump shows whole files.
    pub(crate) fn show_resolved_files(&mut self) {
        if ![Pass::resolve, Pass::desugar_ufcs, Pass::instantiate].into_iter().any(|pass| self.is_dumped(pass)) {
            return;
        }
        for module in self.modules.table.keys() {
            if let Some(tree) = self.modules.table[module].tree.clone() {
                let (part, scope) =
                    (Part { module, nodes: &tree[tree.root], is_inserted: false }, self.module_scope(module));
                self.resolve(&tree, part, scope, Unit::File(module));
            }
        }
    }

    /// A key that sorts imports before their importers, and inserted text where it is inserted.
    pub(crate) fn source_order(&self, span: Span) -> (usize, u32) {
        let sources = &self.context.program.sources;
        let Some(file) = sources.file_of(span) else { return (usize::MAX, 0) };
        match &sources.files[file].origin {
            Origin::Inserted(site) => self.source_order(*site),
            Origin::Library => (0, span.start),
            Origin::Disk(path) => (self.modules.rank_of(&Place::File(path.clone())), span.start),
        }
    }
}
