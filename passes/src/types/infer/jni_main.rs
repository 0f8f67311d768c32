//! `#jni_main "com/example/Main" SOURCE;`, which hands a Java class to the Android bundler.

use super::{Infer, SourceId};
use sx_ir::languages::typed::ExprId;
use sx_ir::{Code, Diagnostic, Span};

impl Infer<'_, '_> {
    pub(super) fn jni_main(&mut self, at: Span, class: SourceId, source: SourceId) -> ExprId {
        let path = self.required_string(class, "the class of `#jni_main`");
        let text = self.required_string(source, "the Java source of `#jni_main`");
        let (Some(path), Some(text)) = (path, text) else { return self.poison(at) };
        let (name, span) = (path.to_text(), self.source_span(class));
        if !name.split('/').all(is_java_identifier) {
            let diagnostic =
                Diagnostic::new(Code::BadForeign, span, format!("{name:?} is not the path of a Java class"));
            return self.fail(diagnostic.hint("write the package and the class with slashes: \"com/example/Main\""));
        }
        let (entries, entry) = (&mut self.compiler.build_settings.entries, ("jni_main_path".to_owned(), path));
        if entries.contains(&entry) {
            return self.fail(Diagnostic::new(Code::Duplicate, span, format!("the class {name:?} is declared twice")));
        }
        entries.extend([entry, ("jni_main_source".into(), text)]);
        self.nothing(at)
    }
}

fn is_java_identifier(word: &str) -> bool {
    let is_letter = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '$');
    word.starts_with(|first: char| !first.is_numeric()) && word.chars().all(is_letter)
}
