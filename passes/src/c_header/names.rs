//! Identifiers that mean nothing else in C or C++.

use rustc_hash::FxHashSet;

/// The keywords of both languages, and common macros.
const TAKEN: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char class co_await \
    co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype default delete \
    do double dynamic_cast else enum errno explicit export extern false float for friend goto if inline int linux long \
    mutable namespace new noexcept not not_eq NULL nullptr operator or or_eq private protected public register \
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast stderr stdin stdout \
    struct switch template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unix \
    unsigned using virtual void volatile while xor xor_eq char8_t char16_t char32_t wchar_t \
    int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t";

pub fn is_free_name(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !TAKEN.split_ascii_whitespace().any(|taken| taken == name)
}

/// `Pair(s32, f32)` becomes `Pair_s32_f32`.
pub fn identifier(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    let joined = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    if joined.starts_with(|first: char| !first.is_ascii_digit()) { joined } else { format!("sx_{joined}") }
}

/// The names of one scope.
#[derive(Default)]
pub struct Names(FxHashSet<String>);

impl Names {
    /// A name like `wanted` that is new both here and in `outer`.
    pub fn claim(&mut self, wanted: &str, outer: Option<&Self>) -> String {
        let base = identifier(wanted);
        let is_new = |name: &String| !self.0.contains(name) && outer.is_none_or(|outer| !outer.0.contains(name));
        let mut name = base.clone();
        for attempt in 1.. {
            if is_free_name(&name) && is_new(&name) {
                break;
            }
            name = if attempt == 1 { format!("{base}_") } else { format!("{base}_{attempt}") };
        }
        self.0.insert(name.clone());
        name
    }
}
