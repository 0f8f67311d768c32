//! Casts that no built-in conversion and no one `Into` performs.

use super::View;
use sx_ir::{Code, Diagnostic, ModuleId, Span, Type};

pub enum ConversionError {
    /// `unimported` is a module that has such a conversion.
    Missing {
        source: Type,
        target: Type,
        unimported: Option<ModuleId>,
    },
    Ambiguous {
        source: Type,
        target: Type,
        impls: Vec<(ModuleId, Span)>,
    },
    Recursive {
        source: Type,
        target: Type,
    },
    /// `cast(type) value` with a run-time `type`, outside the arms of a match on a type.
    RunTimeTarget,
}

impl ConversionError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let pair = |source, target| format!("from `{}` to `{}`", view.name(source), view.name(target));
        let module_name = |module| view.program().module_names[module];
        match self {
            Self::Missing { source, target, unimported } => {
                let hint = match unimported {
                    Some(module) => format!("`{}` has one, but this file does not import it", module_name(module)),
                    None if view.types().payload(source).is_some() => {
                        "it may be null: unwrap it first, with `!` or `??`".into()
                    }
                    None => {
                        let (source, target) = (view.name(source), view.name(target));
                        format!("define one with `impl Into({target}) for {source} {{ convert :: … }}`")
                    }
                };
                let title = format!("no visible xx conversion {}", pair(source, target));
                Diagnostic::new(Code::BadConversion, at, title).hint(hint)
            }
            Self::Ambiguous { source, target, impls } => {
                let modules: Vec<_> = impls.iter().map(|&(module, _)| format!("`{}`", module_name(module))).collect();
                let (pair, modules) = (pair(source, target), modules.join(" and "));
                let title = format!("the xx conversion {pair} is defined in both {modules}");
                let diagnostic = Diagnostic::new(Code::BadInto, at, title);
                impls.into_iter().fold(diagnostic, |diagnostic, (_, span)| diagnostic.related(span, "one impl"))
            }
            Self::Recursive { source, target } => {
                Diagnostic::new(Code::BadInto, at, format!("recursive xx conversion {}", pair(source, target)))
                    .label("this is the conversion that is being defined")
            }
            Self::RunTimeTarget => {
                Diagnostic::new(Code::NotConstant, at, "the type of this `cast` must be known while compiling")
                    .label("this has its value only at run time")
                    .hint("take it as a compile-time parameter, `$T: Type`, or match on it and cast in each `case`")
            }
        }
    }
}
