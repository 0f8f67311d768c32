//! Mach-O binaries, read with LLVM's tools, and `.app` bundles, whose plists Python reads.

use crate::project::Project;
use crate::stand_ins::configured;
use serde_json::{Value, json};

const HELLO: &str = "#import \"modules/std.sx\";\nmain :: () { print(\"hello\\n\"); }";

fn plist(project: &Project, path: &str) -> Value {
    let script = "import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], 'rb'))))";
    let line = shlex::try_join(["python3", "-c", script, path]).unwrap();
    serde_json::from_str(&project.start(&line).exits(0).stdout).unwrap()
}

#[test]
fn every_triple_links_to_an_executable_for_its_platform() {
    let project = Project::new(HELLO);
    for (target, cpu, platform, version) in [
        ("macos", "ARM64", "macos", "11.0"),
        ("macos-x86", "X86_64", "macos", "11.0"),
        ("arm64-apple-macosx14.2", "ARM64", "macos", "14.2"),
        ("aarch64-apple-ios", "ARM64", "ios", "14.0"),
        ("arm64-apple-ios17.0-simulator", "ARM64", "iossimulator", "17.0"),
        ("aarch64-apple-ios-sim", "ARM64", "iossimulator", "14.0"),
        ("x86_64-apple-ios", "X86_64", "iossimulator", "14.0"),
    ] {
        project.sx(&format!("build app.sx --target {target}")).exits(0);
        let (platform, version) = (format!("platform {platform}\n"), format!("minos {version}\n"));
        let headers = project.start("llvm-objdump-22 --macho --private-headers app").exits(0);
        headers.shows(&[cpu, "EXECUTE", "LC_MAIN", "/usr/lib/libSystem.B.dylib", &platform, &version]);
        project.start("llvm-nm-22 app").shows(&["T _main", "U ___stdoutp"]);
    }
}

#[test]
fn an_sdk_supplies_the_symbols_and_the_frameworks() {
    let library = |name: &str, symbols: &str| {
        format!(
            "--- !tapi-tbd\ntbd-version: 4\ntargets: [ arm64-macos ]\ninstall-name: {name}\n\
             exports:\n  - targets: [ arm64-macos ]\n    symbols: [ {symbols} ]\n...\n"
        )
    };
    let project = Project::new(&configured("opts.add_framework(\"Metal\");"))
        .with("sdk/System/Library/Frameworks/Metal.framework/Metal.tbd", &library("/Metal.framework/Metal", "_metal"))
        .with("sdk/usr/lib/libSystem.tbd", &library("/usr/lib/libSystem.B.dylib", "dyld_stub_binder"));
    project.sx("build app.sx --target macos --sysroot sdk").exits(1).says("has no symbol `fflush`");
    project.sx("build app.sx --target macos --sysroot sdk --lflags '-undefined dynamic_lookup'").exits(0);
    project.start("llvm-objdump-22 --macho --dylibs-used app").shows(&["/Metal.framework/Metal"]);
}

#[test]
fn xcode_links_with_the_sdk_of_the_platform() {
    let project = Project::new(HELLO).with_stand_in("bin/xcrun", "exit 1");
    project.sx_at_home("build app.sx --opt 1 --target aarch64-apple-ios-simulator", &[]).exits(1);
    let expected = "xcrun [--sdk] [iphonesimulator] [clang] [--target=aarch64-apple-ios14.0-simulator] \
        [-Wl,-rpath,@executable_path/Frameworks] [~/scratch/inputs/0.o] [-o] [~/scratch/results/app] [-lm]";
    assert_eq!(project.calls(), [expected]);
}

#[test]
fn a_macos_bundle_keeps_awkward_names_and_its_assets() {
    let settings = r#"opts.set_bundle_path("out dir/Tom's <\"A&B\"> $(x) é.app/"); opts.set_bundle_id("com.a&b.<c>");
        opts.add_asset_dir("-art's", "images/large"); opts.set_post_link_callback(bundle_main);"#;
    let project =
        Project::new(&configured(settings)).with("-art's/deep/.a b", "pixels").with_stand_in("bin/codesign", "");
    project.sx_at_home("build app.sx --target macos -o 'a&b'", &[]).exits(0);

    let app = "out dir/Tom's <\"A&B\"> $(x) é.app";
    let info = plist(&project, &format!("{app}/Contents/Info.plist"));
    assert_eq!(info["CFBundleName"], "Tom's <\"A&B\"> $(x) é");
    assert_eq!((&info["CFBundleIdentifier"], &info["CFBundleExecutable"]), (&json!("com.a&b.<c>"), &json!("a&b")));
    assert_eq!(info.get("UIDeviceFamily"), None);
    let executable = format!("{app}/Contents/MacOS/a&b");
    assert_eq!(project.read(&executable), project.read("a&b"));
    project.start(&shlex::try_join(["test", "-x", &executable]).unwrap()).exits(0);
    assert_eq!(project.read(&format!("{app}/Contents/Resources/images/large/deep/.a b")), b"pixels");
    assert_eq!(project.calls(), [format!("codesign [--force] [--sign] [-] [~/{app}]")]);
    assert_eq!(project.path("out dir").read_dir().unwrap().count(), 1);
}

#[test]
fn a_simulator_bundle_embeds_its_own_frameworks() {
    let stub = "--- !tapi-tbd\ntbd-version: 4\ntargets: [ arm64-ios-simulator ]\ninstall-name: '@rpath/Kit'\n...\n";
    let project = Project::new(&configured("opts.set_provisioning_profile(\"unused\");"))
        .with("third party/Kit.framework/Kit.tbd", stub)
        .with_stand_in("bin/codesign", "");
    let flags = "--lflags \"-F 'third party' -framework Kit\"";
    project
        .sx_at_home(&format!("build app.sx --target aarch64-apple-ios-simulator --bundle S.app {flags}"), &[])
        .exits(0);

    let info = plist(&project, "S.app/Info.plist");
    assert_eq!((&info["DTPlatformName"], &info["UIDeviceFamily"]), (&json!("iphonesimulator"), &json!([1, 2])));
    assert_eq!(info["LSRequiresIPhoneOS"], true);
    assert!(info["UIApplicationSceneManifest"].is_object());
    project.start("ls S.app S.app/Frameworks/Kit.framework").shows(&["Frameworks\nInfo.plist\napp\n", "Kit.tbd"]);
    let signed = ["~/S.app/Frameworks/Kit.framework", "~/S.app"];
    assert_eq!(project.calls(), signed.map(|path| format!("codesign [--force] [--sign] [-] [{path}]")));
}

#[test]
fn a_device_bundle_is_signed_with_the_entitlements_of_its_profile() {
    let settings = r#"opts.set_bundle_id("com.example.game"); opts.set_provisioning_profile("my team.mobileprovision");
        opts.set_codesign_identity("Apple Development: O'Hara (X1)");"#;
    let project = Project::new(&configured(settings))
        .with("my team.mobileprovision", "profile")
        .with_stand_in("bin/security", "")
        .with_stand_in("bin/plutil", "[ \"$3\" != raw ] || echo TEAM42")
        .with_stand_in("bin/codesign", "");
    project.sx_at_home("build app.sx --target aarch64-apple-ios --bundle Game.app", &[]).exits(0);

    assert_eq!(plist(&project, "Game.app/Info.plist")["DTPlatformName"], "iphoneos");
    assert_eq!(project.read("Game.app/embedded.mobileprovision"), b"profile");
    let expected = [
        "security [cms] [-D] [-i] [~/my team.mobileprovision] [-o] [~/scratch/profile.plist]",
        "plutil [-extract] [Entitlements] [xml1] [-o] [~/scratch/entitlements.plist] [~/scratch/profile.plist]",
        "plutil [-extract] [ApplicationIdentifierPrefix.0] [raw] [-o] [-] [~/scratch/profile.plist]",
        "plutil [-replace] [application-identifier] [-string] [TEAM42.com.example.game] [~/scratch/entitlements.plist]",
        "codesign [--force] [--sign] [Apple Development: O'Hara (X1)] [--entitlements] [~/scratch/entitlements.plist] \
         [~/Game.app]",
    ];
    assert_eq!(project.calls(), expected);
}

#[test]
fn only_a_bundle_is_ever_replaced() {
    let project = Project::new(HELLO).with("Notes.app/mine", "kept").with("sources/Info.plist", "<plist/>");
    for path in ["Notes.app", "sources", ".", "app.sx"] {
        project.sx(&format!("build app.sx --target macos --bundle {path}")).exits(1).says("is left alone");
    }
    assert_eq!(project.entries(), ["Notes.app", "app", "app.sx", "sources"]);
    assert_eq!((project.read("Notes.app/mine"), project.read("app.sx")), (b"kept".into(), HELLO.into()));

    project.sx("build app.sx --target macos --bundle plain").exits(0).says("is not signed");
    let project = project.with("plain/stale", "");
    project.sx("build app.sx --target macos --bundle plain").exits(0);
    project.start("ls plain").prints("Contents\n");
}

#[test]
fn what_goes_wrong_is_explained_and_fails_the_build() {
    for (settings, target, reason) in [
        ("opts.add_asset_dir(\"none\", \"\");", "macos", "no directory of assets at `none`"),
        ("opts.add_asset_dir(\"bin\", \"a/../../b\");", "macos", "leads out of the bundle"),
        ("opts.set_bundle_id(\"a\\x01\");", "macos", "control character"),
        ("opts.set_provisioning_profile(\"none\");", "aarch64-apple-ios", "`none` cannot be copied"),
        ("", "macos", "`codesign` failed with status 3"),
        ("", "linux-arm", "has no bundles"),
    ] {
        let project = Project::new(&configured(settings)).with_stand_in("bin/codesign", "exit 3");
        project.sx_at_home(&format!("build app.sx --target {target} --bundle A.app"), &[]).exits(1).says(reason);
        assert!(project.entries().iter().all(|name| !name.starts_with('.')));
    }
}
