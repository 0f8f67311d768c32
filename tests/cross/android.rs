//! Shared objects, and APKs that Android's own tools make and verify.

use crate::project::Project;
use crate::stand_ins::configured;

const BUILD: &str = "build app.sx --target aarch64-linux-android";

#[test]
fn a_program_is_a_shared_object_that_names_its_libraries() {
    let source =
        "log :: #library \"log\";\n__android_log_close :: () #foreign log;\nmain :: () { __android_log_close(); }";
    let project = Project::new(source);
    for (target, machine) in [("aarch64-linux-android", "AArch64"), ("x86_64-linux-android30", "X86-64")] {
        project.sx_at_home(&format!("build app.sx --target {target}"), &[]).exits(0);
        let headers = project.start("llvm-readelf-22 --file-header --dynamic libapp.so");
        headers.shows(&["DYN (Shared object file)", machine, "soname: [libapp.so]", "[liblog.so]", "[libc.so]"]);
        project.start("llvm-nm-22 --dynamic libapp.so").shows(&["T main", "U __android_log_close"]);
    }
}

#[test]
fn the_ndk_links_when_it_is_there() {
    let project = Project::new("main :: () {}").with_stand_in("ndk/toolchains/llvm/prebuilt/host/bin/clang", "exit 1");
    project.sx_at_home(&format!("{BUILD} --opt 1"), &[("ANDROID_NDK_HOME", "ndk")]).exits(1);
    let expected = "clang [--target=aarch64-linux-android29] [-shared] [-z] [max-page-size=16384] [-z] [defs] \
        [-Xlinker] [--soname=libapp.so] [~/scratch/inputs/0.o] [-o] [~/scratch/results/libapp.so] [-lm]";
    assert_eq!(project.calls(), [expected]);
}

#[test]
fn an_apk_is_aligned_and_signed_and_holds_the_assets() {
    let settings = r#"opts.set_bundle_id("com.example.game"); opts.add_asset_dir("my art", "assets/art");"#;
    let project = Project::new(&configured(settings)).with("my art/deep/a [1].txt", "pixels");
    let apk = r#""out dir/@Tom's <A&B>.apk""#;
    for _ in 0..2 {
        project.sx_at_home(&format!("{BUILD} --apk {apk}"), &[]).exits(0);
    }
    project.start(&format!("apksigner verify --print-certs {apk}")).exits(0).shows(&["CN=Android Debug"]);
    project.start(&format!("zipalign -c 4 {apk}")).exits(0);
    project.start(&format!("aapt2 dump badging {apk}")).shows(&[
        "package: name='com.example.game'",
        "label='@Tom's <A&B>'",
        "launchable-activity: name='android.app.NativeActivity'",
        "native-code: 'arm64-v8a'",
    ]);
    project.start(&format!("unzip -q {apk} -d unpacked")).exits(0);
    assert_eq!(project.read("unpacked/lib/arm64-v8a/libapp.so"), project.read("libapp.so"));
    assert_eq!(project.read("unpacked/assets/art/deep/a [1].txt"), b"pixels");
    assert!(project.path(".android/debug.keystore").exists());
    project.start("ls 'out dir'").prints("@Tom's <A&B>.apk\n@Tom's <A&B>.apk.stage\n");
}

#[test]
fn jni_main_is_compiled_by_the_newest_tools_and_starts_the_app() {
    let java = "#jni_main \"com/example/Main\" JAVA;\nJAVA :: \"package com.example; class Main { class Inner {} }\";";
    // Each stand-in but `d8` goes on to the real tool.
    let real = "exec \"${0##*/}\" \"$@\"";
    let project = Project::new(&(configured("opts.set_keystore_path(\"keys/own.jks\");") + java))
        .with("sdk/build-tools/9.0.0/older", "")
        .with("sdk/platforms/android-9/android.jar", "")
        .with("sdk/platforms/android-35/newer", "")
        .with_stand_in("sdk/build-tools/35.0.0/d8", "echo dex > \"$5/classes.dex\"");
    let tools = ["aapt2", "zipalign", "apksigner"].map(|name| format!("sdk/build-tools/35.0.0/{name}"));
    let tools = tools.iter().map(String::as_str).chain(["jdk/bin/javac", "jdk/bin/keytool"]);
    let project = tools.fold(project, |project, tool| project.with_stand_in(tool, &format!("unset JAVA_HOME; {real}")));
    project
        .start("cp /usr/share/android-framework-res/framework-res.apk sdk/platforms/android-35/android.jar")
        .exits(0);
    project.sx_at_home(&format!("{BUILD} --apk a.apk"), &[("ANDROID_SDK_ROOT", "sdk"), ("JAVA_HOME", "jdk")]).exits(0);

    let shorten = |call: &String| call.replace("~/a.apk.stage", "STAGE").replace("~/sdk/platforms/android-35/", "");
    let expected = [
        "javac [--release] [11] [-encoding] [UTF-8] [-classpath] [android.jar] [-d] [STAGE/classes] \
         [STAGE/java/com/example/Main.java]",
        "d8 [--release] [--lib] [android.jar] [--output] [STAGE] [STAGE/classes/com/example/Main$Inner.class] \
         [STAGE/classes/com/example/Main.class]",
        "aapt2 [link] [-I] [android.jar] [--manifest] [STAGE/AndroidManifest.xml] [-o] [STAGE/unaligned.apk]",
        "zipalign [-f] [4] [STAGE/unaligned.apk] [STAGE/aligned.apk]",
        "keytool [-genkeypair] [-keystore] [~/keys/own.jks] [-storepass] [android] [-keypass] [android] [-alias] \
         [androiddebugkey] [-keyalg] [RSA] [-keysize] [2048] [-validity] [10000] [-dname] \
         [CN=Android Debug,O=Android,C=US]",
        "apksigner [sign] [--ks] [~/keys/own.jks] [--ks-pass] [pass:android] [--key-pass] [pass:android] \
         [--ks-key-alias] [androiddebugkey] [--out] [~/a.apk] [STAGE/aligned.apk]",
    ];
    assert_eq!(Vec::from_iter(project.calls().iter().map(shorten)), expected);
    project.start("unzip -p a.apk classes.dex").prints("dex\n");
    let manifest = project.start("aapt2 dump xmltree --file AndroidManifest.xml a.apk");
    manifest.shows(&["\"com.example.Main\"", "hasCode(0x0101000c)=true"]);
}

#[test]
fn the_sdk_is_where_a_variable_says_or_else_in_the_home_folder() {
    let places = ["home", "root", "Library/Android/sdk"];
    let variables = [("ANDROID_HOME", "home"), ("ANDROID_SDK_ROOT", "root")];
    let stand_in = |project: Project, sdk| {
        project.with_stand_in(&format!("{sdk}/build-tools/1.0/aapt2"), &format!("echo 'from {sdk}' >&2; exit 1"))
    };
    let project = places.into_iter().fold(Project::new("main :: () {}"), stand_in);
    for (position, sdk) in places.into_iter().enumerate() {
        project
            .sx_at_home(&format!("{BUILD} --apk a.apk"), &variables[position..])
            .exits(1)
            .says(&format!("from {sdk}"));
    }
}

#[test]
fn the_programs_own_manifest_is_used() {
    let manifest = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.own.app">
        <uses-sdk android:minSdkVersion="30"/><application android:hasCode="false"/></manifest>"#;
    let settings = r#"opts.set_manifest_path("own.xml"); opts.set_bundle_path("a.apk");
        opts.set_post_link_module("platform.bundle");"#;
    let project = Project::new(&configured(settings)).with("own.xml", manifest);
    project.sx_at_home("build app.sx --target x86_64-linux-android -o game", &[]).exits(0);
    project.start("aapt2 dump badging a.apk").shows(&["name='org.own.app'", "native-code: 'x86_64'"]);
    project.start("unzip -l a.apk").shows(&["lib/x86_64/libgame.so"]);
}

#[test]
fn a_folder_in_the_way_is_left_alone() {
    let project = Project::new("main :: () {}").with("a.apk.stage/mine", "kept").with("b.apk/mine", "kept");
    project.sx_at_home(&format!("{BUILD} --apk a.apk"), &[]).exits(1).says("is left alone");
    project.sx_at_home(&format!("{BUILD} --apk b.apk"), &[]).exits(1).says("is a directory");
    assert_eq!([project.read("a.apk.stage/mine"), project.read("b.apk/mine")], [b"kept"; 2]);
}

#[test]
fn the_librarys_name_stays_text_in_the_manifest() {
    let project = Project::new("main :: () {}");
    for name in ["2048", "true", "#fff"] {
        project.sx_at_home(&format!("{BUILD} -o 'lib{name}.so' --apk a.apk"), &[]).exits(0);
        let manifest = project.start("aapt2 dump xmltree --file AndroidManifest.xml a.apk");
        manifest.shows(&[&format!("value(0x01010024)=\"{name}\"")]);
    }
}
