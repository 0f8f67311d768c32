//! Where a program starts: the runtime's functions, `main`, and the callback that runs after linking.

use super::Entity;
use crate::Compiler;
use crate::interpreter::Purpose;

use sx_ir::{Code, Const, Diagnostic, Instance, Known, Name, Role, Span, Type};

impl Compiler<'_> {
    /// Gives the lowering passes the runtime's functions. Their bodies wait until something reaches them.
    pub(crate) fn prepare_runtime(&mut self) {
        let mut roles: Vec<_> = self.items.roles.iter().map(|(&role, &def)| (def, role)).collect();
        // Its signature is in a file that only programs with format specifiers need.
        roles.retain(|&(_, role)| role != Role::WriteStyled);
        roles.sort_by_key(|&(def, _)| def);
        for (def, role) in roles {
            match self.def_value(def) {
                Entity::Global(global) if role == Role::Context => self.context.context_global = global,
                Entity::Const(value, _) => {
                    if let Known::Function(instance) = *value.known() {
                        self.header(instance);
                        self.context.runtime.insert(role, instance);
                    }
                }
                _ => {}
            }
        }
    }

    /// The program's `main`, if it has one with a signature that `main` may have.
    pub(crate) fn check_main(&mut self) -> Option<Instance> {
        let declared = *self.modules.lookup(self.root, Name::new("main")).first()?;
        let complaint = |title: &str, span| {
            Diagnostic::new(Code::BadMain, span, title)
                .hint("`main` takes nothing, and returns nothing, an integer, `!`, or an integer and `!`")
        };
        let instance = match self.def_value(declared.def) {
            Entity::Const(_, Type::ERROR) => return None,
            Entity::Const(value, _) if let Known::Function(instance) = *value.known() => instance,
            _ => {
                self.context.report(complaint("`main` must be a plain function", declared.name.span));
                return None;
            }
        };
        let header = self.header(instance)?;
        let types = &self.context.program.types;
        let status = types.success(header.result);
        if let Some(param) = header.params.first() {
            let diagnostic = complaint("`main` cannot have parameters", param.name.span);
            self.context.report(diagnostic.hint("`args()` in \"modules/process.sx\" gives the command line"));
        } else if ![Type::VOID, Type::NEVER].contains(&status) && !types.is_int(status) {
            let title = format!("`main` cannot return `{}`", types.name(header.result));
            self.context.report(complaint(&title, header.result_span));
        } else {
            self.items.declared_failable.retain(|(_, name)| *name != declared.name);
            return Some(instance);
        }
        None
    }

    /// Runs the post-link callback, if the program has one. Returns whether the build stands.
    pub fn run_post_link(&mut self) -> bool {
        let callback =
            match (self.build_settings.on_link, self.setting("post_link_module"), self.setting("bundle_path")) {
                (Some(callback), ..) => Some(callback),
                (None, Some(module), _) => self.bundler_in(&module),
                (None, None, Some(_)) => self.bundler_in("platform.bundle"),
                (None, None, None) => return true,
            };
        let Some(callback) = callback else { return false };
        let function = self.context.program.functions[callback];
        let outcome = self.evaluate(callback, Purpose::Explicit, function.span);
        self.pass_output_on();
        let verdict = self.value_of_run(outcome, function.span, self.items.instances[callback].scope);
        if verdict.is_some_and(|verdict| verdict != Const::bool(true)) {
            let title = format!("the post-link callback `{}` returned false", function.name);
            self.context.report(Diagnostic::new(Code::BuildFailed, function.span, title));
        }
        !self.has_errors()
    }

    fn setting(&self, key: &str) -> Option<String> {
        let last = self.build_settings.entries.iter().rfind(|(other, _)| other == key);
        last.map(|(_, value)| value.to_text()).filter(|value| !value.is_empty())
    }

    /// `bundle_main` of the root file's namespace `name`, or else of the module whose path ends that way.
    fn bundler_in(&mut self, name: &str) -> Option<Instance> {
        let path = format!("{}.sx", name.replace('.', "/"));
        let names = &self.context.program.module_names;
        let by_path =
            names.iter().find(|(_, known)| std::path::Path::new(known.as_str()).ends_with(&path)).map(|(id, _)| id);
        let by_namespace = self.modules.lookup(self.root, Name::new(name)).first().and_then(|found| found.namespace);
        let library = format!("modules/{path}");
        let module = by_namespace
            .or(by_path)
            .or_else(|| self.host.read_library(&library).map(|_| self.library_module(&library)));
        let found = module.and_then(|module| {
            self.load(module, Span::NONE);
            self.settle_conditionals();
            self.modules.member(module, Name::new("bundle_main"), self.root).first().copied()
        });
        if let Some(Entity::Const(value, _)) = found.map(|found| self.def_value(found.def))
            && let Known::Function(instance) = *value.known()
            && self.header(instance).is_some_and(|header| header.params.is_empty() && header.result == Type::BOOL)
        {
            return Some(instance);
        }
        let title =
            format!("the post-link module `{name}` has no `bundle_main :: () -> bool`; import it, or check its name");
        self.context.report(Diagnostic::new(Code::BuildFailed, Span::NONE, title));
        None
    }
}
