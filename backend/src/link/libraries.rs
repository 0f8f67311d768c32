//! Where each `#library` goes among the user's flags. Linkers read from left to right, so both order and repetition
//! have a meaning.

use crate::LinkSettings;

/// The declared libraries, and then the flags. With `can_group`, declared archives may need each other in any order.
pub fn libraries_and_flags(settings: &LinkSettings, can_group: bool) -> Vec<String> {
    // The linker adds the C library itself, last, and on Windows under another name.
    let declared = settings.libraries.iter().filter(|name| !matches!(name.as_str(), "c" | "m"));
    let declared: Vec<_> = declared.map(|name| format!("-l{name}")).collect();

    // After an option such as `-Bstatic` or `--whole-archive`, the flags say how a library is linked, so their mention
    // of it must be the first. What it may need from the libraries that are declared after it then comes again.
    let after_an_option: Vec<_> = settings.flags.iter().skip_while(|flag| !may_be_positional(flag)).collect();
    let is_left_to_flags = |library: &&String| {
        after_an_option.contains(library)
            || after_an_option.windows(2).any(|pair| pair[0] == "-l" && *pair[1] == library[2..])
    };
    let ours = |library: &&String| !is_left_to_flags(library);
    let mut arguments: Vec<_> = declared.iter().filter(ours).cloned().collect();
    if can_group && arguments.len() > 1 {
        arguments.insert(0, "-Wl,--start-group".into());
        arguments.push("-Wl,--end-group".into());
    }
    for argument in settings.flags.iter().chain(declared.iter().skip_while(ours).filter(ours)) {
        if !repeats_in_vain(&arguments, argument) {
            arguments.push(argument.clone());
        }
    }
    arguments
}

/// Whether the flag may change how the libraries after it are linked.
fn may_be_positional(flag: &str) -> bool {
    ["-Wl,", "-Xlinker", "-B", "--"].iter().any(|start| flag.starts_with(start))
}

/// Whether `argument` names a library again, with nothing in between that could need more of it.
fn repeats_in_vain(earlier: &[String], argument: &str) -> bool {
    let needs_nothing = |other: &&String| *other != argument && (*other == "-lm" || other.starts_with("-L"));
    argument.starts_with("-l")
        && earlier.iter().rev().find(|other| !needs_nothing(other)).is_some_and(|it| it == argument)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arranged(libraries: &str, flags: &str) -> String {
        let words = |text: &str| text.split_whitespace().map(String::from).collect();
        let settings = LinkSettings { libraries: words(libraries), flags: words(flags), ..LinkSettings::default() };
        libraries_and_flags(&settings, false).join(" ")
    }

    #[test]
    fn only_a_repetition_without_effect_is_dropped() {
        assert_eq!(arranged("c a", "-la -lm -Lthere -la -lm"), "-la -lm -Lthere");
        assert_eq!(arranged("a b", "-la"), "-la -lb -la");
    }

    #[test]
    fn flags_that_say_how_to_link_a_library_name_it_first() {
        assert_eq!(arranged("a x b", "-Wl,-Bstatic -lx -Wl,-Bdynamic"), "-la -lb -Wl,-Bstatic -lx -Wl,-Bdynamic -lb");
        assert_eq!(arranged("x", "-Wl,--whole-archive -l x"), "-Wl,--whole-archive -l x");
    }
}
