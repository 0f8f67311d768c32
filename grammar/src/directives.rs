//! The words that start with `#`, each with a line that serves as a hint and as an editor's documentation.

pub const DIRECTIVES: [(&str, &str); 23] = [
    ("#import", "`#import \"path\";` brings in the names of a module; `name :: #import \"path\";` keeps them apart"),
    ("#private", "`#private name :: …` hides a declaration from the files that import this one"),
    ("#test", "`#test \"name\" { … }` is run by `sx test`"),
    ("#run", "`#run value` and `#run { … }` are evaluated while compiling"),
    ("#insert", "`#insert text;` compiles a constant string as statements"),
    ("#string", "`#string END` starts a text, which runs up to `END` at the start of a line"),
    ("#caller", "`place: string = #caller` gives a parameter the `file:line:column` of the call"),
    ("#require", "`#require condition;` opens the body of a function, and is tested on entry"),
    ("#ensure", "`#ensure condition;` opens the body of a function, and tests `result` and `old(…)` on success"),
    ("#invariant", "`#invariant condition;` opens the body of a loop, and is tested before each round"),
    ("#tail", "`return #tail f(x);` calls `f` in the stack frame of this function"),
    ("#noescape", "`#noescape name: Closure(…)` is a parameter that is never kept, so its lambda does not allocate"),
    ("#packed", "`Name :: struct #packed { … }` has no padding, and an alignment of 1"),
    ("#thread_local", "`#thread_local name : Type = value;` is a global of which each thread has a copy"),
    ("#using", "`#using Other;` in a struct copies the fields of another"),
    ("#flags", "`Name :: enum #flags { … }` is a set, with one bit for each variant"),
    ("#inline", "`Name :: protocol #inline { … }` keeps its methods in each value rather than in a table"),
    ("#export", "`#export name :: …` or `#export \"symbol\" name :: …` lets C call a function"),
    ("#foreign", "`name :: (…) -> Type #foreign library \"symbol\";` is defined by C; the symbol is optional"),
    ("#library", "`name :: #library \"z\";` names a C library to link"),
    ("#format", "`#format(open, close)` before a function's body has the constant format of each call checked"),
    ("#jni_main", "`#jni_main \"class\" source;` gives the Java class that starts an Android app"),
    ("#builtin", "`#builtin` marks what the compiler supplies or calls, and is for the library"),
];

#[cfg(test)]
mod tests {
    use super::DIRECTIVES;
    use std::collections::BTreeSet;

    #[test]
    fn these_are_the_directives_of_the_grammar() {
        let grammar = include_str!("sx.pest").replace("\"#\"? ~ \"", "\"#");
        let words = grammar.split("\"#").skip(1).map(crate::first_word).filter(|word| !word.is_empty());
        assert_eq!(words.collect::<BTreeSet<_>>(), DIRECTIVES.iter().map(|(name, _)| &name[1..]).collect());
    }
}
