//! Functions that choose what to do by a run-time type or tag.
//!
//! Which types and tags exist is known only once the whole program is, and compiling one case may bring more to light.
//! So such a function is built again whenever its set has grown. The interpreter cannot wait for that, and asks for a
//! function that handles just the key it has met.

use super::ScopeId;
use crate::Compiler;
use crate::types::synthesis;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;
use sx_ir::{Const, Instance, Known, Name, Pattern, Span, Type, Types};

#[derive(Clone)]
pub enum Late {
    TypeName,
    SizeOf,
    AlignOf,
    TagName,
    /// A call with `cast(type) value` among its arguments.
    Call(Rc<LateCall>),
}

pub struct LateCall {
    pub callee: Const,
    pub args: Vec<LateArg>,
    pub has_receiver: bool,
    pub filter: TypeFilter,
}

#[derive(Clone, Copy)]
pub enum LateArg {
    /// An `Any`, passed to the late function, which passes on what it holds.
    Held,
    Passed,
    Constant(Const, Type),
}

/// The types that reach one arm of a match.
#[derive(Clone, Default)]
pub struct TypeFilter {
    /// Empty for any type.
    pub matched: Vec<Pattern>,
    pub taken_earlier: Vec<Pattern>,
}

impl TypeFilter {
    pub fn admits(&self, types: &Types, ty: Type) -> bool {
        let matches = |pattern: &Pattern| match *pattern {
            Pattern::Category(category) => types.category(ty) == category,
            Pattern::Value(value) => value.as_type() == Some(ty),
            Pattern::Variant(..) | Pattern::Range(..) | Pattern::Present | Pattern::Absent => false,
        };
        (self.matched.is_empty() || self.matched.iter().any(matches)) && !self.taken_earlier.iter().any(matches)
    }
}

#[derive(Default)]
pub struct LateFunctions {
    /// With how many keys each was last built.
    all: IndexMap<Instance, (Late, Option<usize>), FxBuildHasher>,
    /// The ones that are the same wherever they are called from.
    shared: FxHashMap<Name, Instance>,
    for_one_key: FxHashMap<(Instance, i64), Instance>,
    /// Those built since `take_rebuilt` was last called.
    rebuilt: Vec<Instance>,
}

impl LateFunctions {
    pub fn take_rebuilt(&mut self) -> Vec<Instance> {
        std::mem::take(&mut self.rebuilt)
    }
}

impl Compiler<'_> {
    pub(crate) fn late_function(
        &mut self,
        late: Late,
        name: Name,
        span: Span,
        scope: ScopeId,
        params: &[Type],
        result: Type,
    ) -> Instance {
        let is_shared = !matches!(late, Late::Call(_));
        if let Some(&known) = self.items.late.shared.get(&name)
            && is_shared
        {
            return known;
        }
        let instance = self.made_up_instance(name, if is_shared { Span::NONE } else { span }, scope, params, result);
        self.context.program.functions[instance].is_late = true;
        self.items.late.all.insert(instance, (late, None));
        if is_shared {
            self.items.late.shared.insert(name, instance);
        }
        instance
    }

    fn keys(&self, late: &Late) -> Vec<Const> {
        let (program, boxed) = (&self.context.program, &self.context.boxed);
        match late {
            Late::TagName => program.tags.iter().map(|&tag| Const::new(Known::Tag(tag))).collect(),
            Late::Call(call) => boxed
                .iter()
                .filter(|&&ty| call.filter.admits(&program.types, ty))
                .map(|&ty| Const::of_type(ty))
                .collect(),
            Late::TypeName | Late::SizeOf | Late::AlignOf => {
                boxed.union(&self.context.reified).map(|&ty| Const::of_type(ty)).collect()
            }
        }
    }

    /// Builds each late function whose keys have grown. Returns whether there was one.
    pub(crate) fn refresh_late_functions(&mut self) -> bool {
        let before = self.items.late.rebuilt.len();
        for index in 0..self.items.late.all.len() {
            let Some((&instance, (late, built_with))) = self.items.late.all.get_index(index) else { continue };
            let (late, keys) = (late.clone(), self.keys(late));
            if *built_with != Some(keys.len()) {
                self.items.late.all[index].1 = Some(keys.len());
                synthesis::late_body(&mut self.composer(instance), instance, &late, &keys);
                self.items.late.rebuilt.push(instance);
            }
        }
        self.items.late.rebuilt.len() > before
    }

    pub(crate) fn late_function_for(&mut self, function: Instance, key: i64) -> Option<Instance> {
        if let Some(&known) = self.items.late.for_one_key.get(&(function, key)) {
            return Some(known);
        }
        let (late, program) = (self.items.late.all.get(&function)?.0.clone(), &self.context.program);
        let as_type = program.types.from_runtime_tag(key);
        let keys = match &late {
            Late::TagName => {
                program.tags.get_index((key as usize).wrapping_sub(1)).map(|&tag| Const::new(Known::Tag(tag)))
            }
            Late::Call(call) => as_type.filter(|&ty| call.filter.admits(&program.types, ty)).map(Const::of_type),
            Late::TypeName | Late::SizeOf | Late::AlignOf => as_type.map(Const::of_type),
        };
        let (general, scope) = (program.functions[function], self.items.instances[function].scope);
        let header = self.header(function)?;
        let instance = self.made_up_instance(general.name, general.span, scope, &header.param_types(), header.result);
        synthesis::late_body(&mut self.composer(instance), instance, &late, keys.as_slice());
        self.items.late.for_one_key.insert((function, key), instance);
        Some(instance)
    }
}
