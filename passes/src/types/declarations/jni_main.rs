//! `#jni_main "com/example/Main" SOURCE;`, which hands a Java class to the Android bundler.

use crate::queries::{Env, SourceId};
use crate::types::diagnose::{DeclarationError, Need};
use crate::types::evaluate::Evaluate;

pub fn jni_main(cx: &mut dyn Evaluate, env: &Env, class: SourceId, source: SourceId) {
    let path = cx.string_from(env, class, Need::JniClass);
    let text = cx.string_from(env, source, Need::JniSource);
    let (Some(path), Some(text)) = (path, text) else { return };
    if !path.to_text().split('/').all(is_java_identifier) {
        cx.report(env.tree.at(class), DeclarationError::BadJavaClass(path).into());
    } else if !cx.queries().add_java_class(path, text) {
        cx.report(env.tree.at(class), DeclarationError::RepeatedJavaClass(path).into());
    }
}

fn is_java_identifier(word: &str) -> bool {
    let is_letter = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '$');
    word.starts_with(|first: char| !first.is_numeric()) && word.chars().all(is_letter)
}
