//! Functions and variables that C defines.

use crate::queries::{Env, Header, ParamKind, Parameter, SourceId};
use crate::types::diagnose::{DeclarationError, Need};
use crate::types::evaluate::Evaluate;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::{Foreign, Instance, Known, Name};

/// What `#foreign library "symbol"` refers to, if that is what `source` is.
pub fn foreign(cx: &mut dyn Evaluate, env: &Env, source: SourceId, name: Name, is_variadic: bool) -> Option<Foreign> {
    let Form::Foreign { library, symbol } = env.tree[source] else { return None };
    let Known::Library(library, library_span) = *cx.constant_from(env, library, Need::Library)?.known() else {
        cx.report(env.tree.at(library), DeclarationError::NotALibrary.into());
        return None;
    };
    let symbol = match symbol {
        Some(symbol) => cx.string_from(env, symbol, Need::CSymbol)?.to_text(),
        None => name.as_str().rsplit('.').next().unwrap_or_default().into(),
    };
    if symbol.is_empty() || symbol.contains('\0') || symbol.starts_with("llvm.") {
        cx.report(env.tree.at(source), DeclarationError::BadSymbol.into());
        return None;
    }
    Some(Foreign { symbol: Name::new(&symbol), library: Name::new(&library.to_text()), library_span, is_variadic })
}

/// Gives the function its symbol, and the signature that it has in C. Returns false after an error.
pub fn declare_foreign(cx: &mut dyn Evaluate, instance: Instance, env: &Env, body: SourceId, header: &Header) -> bool {
    if cx.types().failable(header.result).is_some() {
        cx.report(header.result_span, DeclarationError::FailableC.into());
        return false;
    }
    let is_variadic = header.params.last().is_some_and(|param| param.kind == ParamKind::CVarargs);
    let name = cx.queries().function(instance).name;
    let Some(foreign) = foreign(cx, env, body, name, is_variadic) else { return false };
    let mut queries = cx.queries();
    let params: Vec<_> =
        header.params.iter().flat_map(Parameter::passed).map(|ty| queries.types().as_in_c(ty)).collect();
    let result = queries.types().as_in_c(header.result);
    for &ty in params.iter().chain([&result]) {
        queries.complete(ty);
    }
    let signature = queries.types_mut().function(&params, result);
    queries.make_foreign(instance, foreign, signature);
    true
}
