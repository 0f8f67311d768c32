//! Turns what went wrong in a run into a diagnostic with the compile-time call stack.

use super::Failure;
use super::memory::{Access, Kind, Reach};
use super::run::Run;
use sx_ir::{Code, Diagnostic, Name, Remark, Role, Span, Symbol};

/// A longer call stack loses its middle.
const LONGEST_TRAIL: usize = 16;
/// An address below this is a field or element of null.
const NULL_PAGE: u64 = 4096;

impl Run<'_> {
    /// The function of each call and where it stands, innermost first, without the runtime's way to a trap.
    fn stack(&mut self) -> Vec<(Name, Span)> {
        let functions = &self.environment.context().program.functions;
        let calls = self.thread.calls.iter().map(|call| call.position());
        let shown = calls.take_while(|&(function, _)| {
            !matches!(functions[function].role, Some(Role::Trap | Role::TrapIndex | Role::TrapRange | Role::Unhandled))
        });
        let mut stack: Vec<_> = shown.map(|(function, span)| (functions[function].name, span)).collect();
        stack.reverse();
        stack
    }

    /// The innermost place in the user's code.
    pub fn here(&mut self) -> Span {
        let sources = &self.environment.context().program.sources;
        let mut spans = self.thread.calls.iter().rev().map(|call| call.position().1);
        spans.find(|&span| sources.is_users(span)).unwrap_or(self.request.site)
    }

    /// Adds the call stack. An automatic run leaves its faults to run time.
    pub fn fail(&mut self, mut diagnostic: Diagnostic) -> Failure {
        if self.is_automatic() {
            return Failure::GaveUp;
        }
        let stack = self.stack();
        // The outermost function stands for the expression at the site.
        let calls: Vec<_> = stack.windows(2).map(|pair| (pair[0].0, pair[1].1)).collect();
        let groups: Vec<_> = calls.chunk_by(|first, second| first == second).collect();
        let remark = |group: &&[(Name, Span)]| {
            let (name, span) = group[0];
            let times = if group.len() > 1 { format!(" {} times", group.len()) } else { String::new() };
            Remark { span, text: format!("in `{name}`, called here{times}") }
        };
        if groups.len() > LONGEST_TRAIL {
            let (inner, rest) = groups.split_at(LONGEST_TRAIL / 2);
            let (middle, outer) = rest.split_at(rest.len() - LONGEST_TRAIL / 2 + 1);
            let count: usize = middle.iter().map(|group| group.len()).sum();
            diagnostic.trail.extend(inner.iter().map(remark));
            diagnostic = diagnostic.trail(middle[0][0].1, format!("in {count} more calls, starting with this one"));
            diagnostic.trail.extend(outer.iter().map(remark));
        } else {
            diagnostic.trail.extend(groups.iter().map(remark));
        }
        Failure::Fault(Box::new(diagnostic.trail(self.request.site, "while running this at compile time")))
    }

    pub fn trap(&mut self, what: impl std::fmt::Display) -> Failure {
        let diagnostic = Diagnostic::new(Code::ComptimeTrap, self.here(), format!("compile-time code trapped: {what}"));
        self.fail(diagnostic)
    }

    pub fn run_time_only(&mut self, action: &str) -> Failure {
        let diagnostic = Diagnostic::new(Code::NotConstant, self.here(), format!("compile-time code cannot {action}"));
        self.fail(diagnostic.hint("do this when the program runs"))
    }

    fn limit(&mut self, title: String, hint: String) -> Failure {
        let diagnostic = Diagnostic::new(Code::ComptimeLimit, self.here(), title).hint(hint);
        self.fail(diagnostic)
    }

    pub fn out_of_steps(&mut self) -> Failure {
        let title = format!("compile-time code is still running after {} steps", self.request.step_limit);
        self.limit(title, "if this is not an endless loop, allow more steps with `--comptime-limit`".into())
    }

    pub fn too_deep(&mut self) -> Failure {
        let title = format!("compile-time code overflowed its stack, {} calls deep", self.thread.calls.len());
        self.limit(title, "this is usually a recursion that never reaches its base case".into())
    }

    pub fn out_of_memory(&mut self, size: u64) -> Failure {
        let region = &self.machine.memory.region;
        let hint = format!("compile-time code has {} MiB in all", (region.capacity - region.stack_size()) >> 20);
        self.limit(format!("compile-time code ran out of memory when it asked for {} bytes", size as i64), hint)
    }

    pub fn bad_access(&mut self, reach: Reach) -> Failure {
        let allocation = self.machine.memory.aim(reach);
        let Reach { base, address, size, access } = reach;
        let verb = if access == Access::Read { "read" } else { "write" };
        if allocation.kind == Kind::Handle {
            return self.too_narrow(&format!("{verb} C's own memory"));
        }
        let target = self.describe(allocation.kind);
        self.trap(match allocation.kind {
            Kind::Nowhere if base.min(address) < NULL_PAGE => "null pointer dereference".into(),
            Kind::Nowhere => format!("{verb} through an invalid pointer"),
            Kind::Freed => format!("use after free: {verb} of {target}"),
            Kind::DeadSlot | Kind::Symbol(Symbol::Function(_)) => format!("{verb} of {target}"),
            _ if allocation.holds(address, size) => format!("write to {target}, which is read-only"),
            _ => format!(
                "out of bounds: {verb} of {} at offset {} of {target}, which has {}",
                bytes(size),
                address.wrapping_sub(allocation.start) as i64,
                bytes(allocation.size)
            ),
        })
    }

    pub fn describe(&mut self, kind: Kind) -> String {
        let program = self.program();
        match kind {
            Kind::Nowhere => "an invalid address".into(),
            Kind::Handle => "memory that belongs to C".into(),
            Kind::Heap => "an allocation".into(),
            Kind::Freed => "memory that has been freed".into(),
            Kind::Slot => "a local variable".into(),
            Kind::DeadSlot => "a local variable of a function that has returned".into(),
            Kind::ThreadLocal(global) => format!("the thread-local `{}`", program.globals[global].name),
            Kind::Symbol(Symbol::Global(global)) => format!("the global `{}`", program.globals[global].name),
            Kind::Symbol(Symbol::Function(function)) => format!("the function `{}`", program.functions[function].name),
            Kind::Symbol(Symbol::Data(_)) => "constant data".into(),
            Kind::Symbol(Symbol::String(_)) => "a string constant".into(),
        }
    }
}

fn bytes(count: u64) -> String {
    if count == 1 { "1 byte".into() } else { format!("{} bytes", count as i64) }
}
