//! Every form of a source file gives the same text.

use sx_grammar::decode;

const CLEAN: &str = "a :: \"é\n😀\";\n\nb :: 1;";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
}

#[test]
fn marks_line_ends_and_utf16_change_nothing() {
    let windows = CLEAN.replace('\n', "\r\n");
    let forms = [
        format!("\u{FEFF}{CLEAN}").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        utf16(&windows, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        windows.into_bytes(),
    ];
    for bytes in forms {
        let decoded = decode(&bytes);
        assert_eq!((decoded.text.as_str(), decoded.fault), (CLEAN, None));
    }
}

#[test]
fn invalid_bytes_are_ignored_in_comments() {
    assert_eq!(decode(b"#!/caf\xE9\na :: '\"'; // caf\xE9 \xFF\r\n// \xC3").fault, None);
}

#[test]
fn invalid_bytes_elsewhere_are_located_and_name_the_encoding() {
    let sources: [&[u8]; 3] = [b"// \xE8\ncaf\xE9 :: 1;", b"a :: \"// \xE9\";", b"a :: #string E\n// \xE9\nE;"];
    for source in sources {
        let decoded = decode(source);
        let (range, message) = decoded.fault.unwrap();
        assert_eq!(Some(range.start), decoded.text.rfind('\u{FFFD}'));
        assert!(message.contains("0xE9 is not valid UTF-8"), "{message}");
    }
}

#[test]
fn other_encodings_are_named() {
    let message = |bytes: &[u8]| decode(bytes).fault.unwrap().1;
    assert!(message(b"\xFF\xFE\0\0a\0\0\0").contains("UTF-32"));
    assert!(message(b"a\0 \0:\0").contains("UTF-16 without a byte order mark"));
    assert!(message(b"\xFF\xFEa\0\x00\xD8").contains("not valid UTF-16"));
}
