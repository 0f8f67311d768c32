//! The arguments that a call leaves out.

use super::{Argument, Arguments};
use crate::queries::{Entity, Env, Fragment, Header, Parameter, VariableId};
use crate::types::diagnose::CallError;
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::core::Flow;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Ident, LocalKind, Span};

impl Infer<'_, '_> {
    /// Infers a default for the use at `at`. A name in it that means nothing where it stands is looked for there.
    pub fn filling_in(&mut self, at: Span, default: &Fragment, infer: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let site = default.span();
        let is_open = |flow: &Flow| flow.open_defaults.contains(&site);
        if is_open(&self.flow) || self.outer.iter().any(|(_, flow)| is_open(flow)) {
            return self.fail(site, CallError::DefaultNeedsItself { used: at });
        }
        let scope = self.queries.default_scope(default.env.scope, at, self.env.scope);
        self.flow.open_defaults.push(site);
        let node = self.in_env(default.env.within(scope), infer);
        self.flow.open_defaults.pop();
        node
    }

    /// The default of `param`, which may use the arguments of the `earlier` parameters.
    pub fn default_argument(
        &mut self,
        at: Span,
        param: &Parameter,
        default: &Fragment,
        earlier: &[(Ident, VariableId)],
    ) -> ExprId {
        self.filling_in(at, default, |this| {
            for &(name, id) in earlier {
                this.queries.bind(this.env.scope, name, Entity::Variable(id));
            }
            this.pass_to(param, Argument::Source(default.node), false)
        })
    }

    /// Has an argument also stored in a variable, for the defaults after it.
    pub fn kept_for_defaults(&mut self, at: Span, param: &Parameter, node: ExprId) -> (ExprId, VariableId) {
        let (id, local) = self.new_variable(param.name, param.ty, LocalKind::Temporary);
        let (kept, value) = (self.let_local(at, local, node), self.read(at, local));
        (if self.is_poison(kept) { kept } else { self.after(&[kept], value) }, id)
    }

    /// Whether `param` defaults to `#caller` and is given anything but such a parameter, as by `panic("{}", x)`.
    pub fn is_stray_place(&self, param: &Parameter, argument: Argument) -> bool {
        let is_passed_on = matches!(argument, Argument::Source(source)
            if matches!(self.source(source), Form::Local { binder } if self.queries.is_place_parameter(binder.0)));
        self.queries.is_place_parameter(param.name) && !is_passed_on
    }
}

/// Whether a default that the call fills in uses the parameter at `position`. `env` is where the callee is declared.
pub fn is_used_by_default(header: &Header, position: usize, env: &Env, args: &Arguments) -> bool {
    let name = header.params[position].name.name;
    let uses_it =
        |later: usize| header.params[later].default.is_some_and(|default| env.mentions_unbound(default, name));
    (position + 1..header.params.len()).any(|later| args.given(later).is_none() && uses_it(later))
}
