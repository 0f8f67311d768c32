//! The functions marked `#export`, which C may call, and the making of a library of them.

use super::{Def, Entity, ParamKind};
use crate::Compiler;
use crate::c_header::{self, Prototype};

use rustc_hash::FxHashSet;
use sx_ir::{Code, DefId, Diagnostic, Instance, Known, Linkage, Name, Span, Type};

#[derive(Clone, Copy)]
pub struct Export {
    pub function: Instance,
    /// What has the C symbol: `function`, or one that converts strings for it.
    pub entry: Instance,
}

impl Compiler<'_> {
    /// Has `lower` start from the exported functions alone.
    pub fn make_library(&mut self) {
        self.is_library = true;
    }

    /// The C header for the exported functions. `name` is that of the library.
    pub fn header_text(&mut self, name: &str) -> String {
        let mut exports: Vec<_> =
            self.items.exports.iter().map(|(&symbol, export)| (symbol, export.function)).collect();
        exports.sort_by_key(|&(_, function)| self.source_order(self.context.program.functions[function].span));
        let prototype = |(symbol, function)| {
            let header = self.header(function)?;
            let params = header.params.iter().map(|param| (param.name.name, param.ty)).collect();
            Some(Prototype { symbol, params, result: header.result })
        };
        let prototypes: Vec<_> = exports.into_iter().filter_map(prototype).collect();
        c_header::header(&self.context.program.types, name, &prototypes)
    }

    pub(crate) fn check_export(&mut self, def: DefId) {
        let Def { name, marks, .. } = self.items.defs[def];
        let refusal = |title: String| Diagnostic::new(Code::BadExport, name.span, title);
        let (symbol, value) = (marks.export, self.def_value(def));
        let known = if let Entity::Const(value, _) = value { Some(value.known()) } else { None };
        let diagnostic = match known {
            _ if matches!(value, Entity::Const(_, Type::ERROR)) => return,
            _ if !c_header::is_free_name(symbol.as_str()) || symbol.as_str() == "main" => refusal(format!(
                "`{symbol}` cannot be the C name of an exported function"
            ))
            .hint(format!("choose an identifier that C and C++ leave free: `#export \"my_symbol\" {name} :: …`")),
            _ if let Some(&earlier) = self.items.exports.get(&symbol) => {
                refusal(format!("the symbol `{symbol}` is exported twice"))
                    .related(self.context.program.functions[earlier.function].span, "first exported here")
            }
            Some(&Known::Function(function)) if self.is_own_definition(function, name.span) => {
                return self.export(function, symbol);
            }
            Some(Known::Template(_)) => refusal(format!("`{name}` is generic, so it has no one C form"))
                .hint("export a plain function that calls it"),
            _ => refusal(format!("`{name}` is not a function with a body, so it cannot be exported"))
                .hint("export a function that uses it"),
        };
        self.context.report(diagnostic);
    }

    /// Whether the declaration at `name` is neither an alias nor `#foreign`.
    fn is_own_definition(&mut self, function: Instance, name: Span) -> bool {
        self.header(function);
        let function = self.context.program.functions[function];
        function.span == name && function.linkage == Linkage::Internal
    }

    fn export(&mut self, function: Instance, symbol: Name) {
        let Some(header) = self.header(function) else { return };
        for param in &header.params {
            if param.kind == ParamKind::Plain {
                self.require_c_form(param.ty, param.name.span);
            } else {
                let diagnostic =
                    Diagnostic::new(Code::BadExport, param.name.span, "a variadic parameter has no C form");
                self.context.report(diagnostic.hint("take a many-pointer and a count"));
            }
        }
        if ![Type::VOID, Type::NEVER].contains(&header.result) {
            let at = if header.result_span == Span::NONE {
                self.context.program.functions[function].span
            } else {
                header.result_span
            };
            self.require_c_form(header.result, at);
        }
        self.mention(function);
        let entry = if self.has_errors() { function } else { self.entry_for_c(function, &header) };
        self.context.program.functions[entry].linkage = Linkage::Export(symbol);
        self.items.exports.insert(symbol, Export { function, entry });
    }

    fn require_c_form(&mut self, ty: Type, at: Span) {
        if ty == Type::C_STRING {
            return;
        }
        // The header may describe whatever the type leads to.
        let (mut waiting, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(next) = waiting.pop() {
            if seen.insert(next) && seen.len() <= c_header::MOST_TYPES {
                self.complete(next);
                waiting.extend(c_header::mentioned(&self.context.program.types, next));
            }
        }
        let types = &self.context.program.types;
        let Some(obstacle) = c_header::obstacle_to_passing(types, ty).filter(|&found| found != Type::ERROR) else {
            return;
        };
        let mut diagnostic = Diagnostic::new(Code::BadExport, at, format!("`{}` has no C form", types.name(ty)));
        if obstacle != ty {
            diagnostic = diagnostic.label(format!("because of the `{}` in it", types.name(obstacle)));
        }
        self.context.report(diagnostic.hint(c_header::advice(types, obstacle)));
    }
}
