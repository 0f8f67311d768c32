//! `f(a, name = b)`: gives each named argument the position of its parameter.

use super::{Argument, Arguments};
use crate::index::Event;
use crate::queries::{Fragment, Header};
use crate::types::diagnose::{CallError, Callee};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Ident, Name, Span};

/// The other name that an argument may use for a parameter of the library's.
const SHORT_NAMES: &[(&str, &str)] =
    &[("allocator", "alloc"), ("callback", "cb"), ("condition", "cond"), ("message", "msg"), ("value", "val")];

/// What a call needs to know of a parameter in order to name it or leave it out.
#[derive(Clone, Copy)]
pub struct Nameable {
    name: Ident,
    is_variadic: bool,
    has_default: bool,
}

impl Nameable {
    pub fn of_header(header: &Header) -> impl Iterator<Item = Self> {
        let params = header.params.iter();
        params.map(|it| Self { name: it.name, is_variadic: it.is_variadic(), has_default: it.default.is_some() })
    }

    pub fn of_template(template: &Fragment) -> impl Iterator<Item = Self> {
        let params = template.params().iter();
        params.map(|it| Self { name: it.name, is_variadic: it.is_variadic, has_default: it.default.is_some() })
    }
}

impl Infer<'_, '_> {
    /// Moves the named arguments in among the others. Returns false after an error.
    pub fn place_named(
        &mut self,
        at: Span,
        callee: Callee,
        params: impl Iterator<Item = Nameable>,
        args: &mut Arguments,
    ) -> bool {
        if args.named.is_empty() {
            return true;
        }
        let (params, mut is_sound): (Vec<_>, _) = (params.collect(), true);
        args.written_order = (0..args.items.len()).collect();
        for (name, value) in std::mem::take(&mut args.named) {
            match self.position_for(name, callee, &params, args) {
                Ok(position) => {
                    let event = Event::NamedArgument { argument: name, parameter: params[position].name };
                    self.queries.tell_index(self.env.scope, event);
                    args.items.resize(args.items.len().max(position + 1), Argument::Omitted(at));
                    args.items[position] = Argument::Source(value);
                    args.written_order.push(position);
                }
                // That a function value has no names is said once.
                Err(_) if !is_sound && matches!(callee, Callee::Value(_)) => {}
                Err(error) => {
                    self.report(name.span, error);
                    is_sound = false;
                }
            }
        }
        let is_missing = |position: usize| {
            !params[position].has_default && !params[position].is_variadic && args.given(position).is_none()
        };
        if is_sound && let Some(missing) = (0..params.len()).find(|&position| is_missing(position)) {
            self.report(at, CallError::MissingArgument { callee, parameter: params[missing].name });
            return false;
        }
        is_sound
    }

    fn position_for(
        &self,
        name: Ident,
        callee: Callee,
        params: &[Nameable],
        args: &Arguments,
    ) -> Result<usize, CallError> {
        let is_shortened = |param: &Nameable| {
            SHORT_NAMES.contains(&(param.name.name.as_str(), name.name.as_str()))
                && !self.queries.is_users(param.name.span)
        };
        let exact = params.iter().position(|param| param.name.name == name.name);
        let Some(position) = exact.or_else(|| params.iter().position(is_shortened)) else {
            let parameters = params.iter().map(|param| param.name.name).collect();
            return Err(CallError::UnknownParameter { callee, name, parameters });
        };
        match args.given(position) {
            _ if params[position].is_variadic => Err(CallError::NamesVariadic(name.name)),
            Some(earlier) => Err(CallError::GivenTwice { name: name.name, earlier: self.argument_span(earlier) }),
            None => Ok(position),
        }
    }

    /// Tells `order-arguments` when the argument at `position` is to run, if the call names any out of order.
    pub fn in_its_turn(&mut self, value: ExprId, name: Name, position: usize, args: &Arguments) -> ExprId {
        let is_in_order = args.written_order.iter().copied().eq(0..args.written_order.len());
        match args.written_order.iter().position(|&written| written == position) {
            Some(turn) if !is_in_order && !matches!(self.form(value), Expr::Constant { .. }) => {
                self.add(self.span(value), self.ty(value), Expr::Named { name, turn: turn as u32, value })
            }
            _ => value,
        }
    }
}
