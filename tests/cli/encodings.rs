//! Files as people save them.

use crate::sandbox::*;

/// A function that turns text with LF line ends into a file.
type Saver = fn(&str) -> Vec<u8>;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.replace('\n', "\r\n").encode_utf16().flat_map(unit).collect()
}

const SAVERS: [(&str, Saver); 8] = [
    ("UTF-8", |text| text.into()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("no final line end", |text| text.trim_end().into()),
    ("Latin-1", |text| text.chars().map(|character| character as u8).collect()),
    ("UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE without a mark", |text| utf16(text, u16::to_be_bytes)),
];

#[test]
fn every_form_gives_the_same_verdict_at_the_same_place() {
    let source = OVERRUN.replace("    table", "\t/* größe */ table");
    let mixed: (_, Saver) = ("mixed", |text| text.replacen('\n', "\r\n", 2).into());
    for (form, save) in SAVERS.into_iter().chain([mixed]) {
        let sandbox = Sandbox::new(&[]);
        sandbox.write("bad.c", save(&source));
        assert_eq!(violations(&sandbox.report(&["bad.c"])), [(5, 14)], "{form}");
        assert!(
            sandbox.run(&["check", "bad.c"]).out.contains("/* größe */ table[i] = -1;\n"),
            "{form}"
        );
    }
}

#[test]
fn annotating_keeps_the_form_and_every_other_byte() {
    let source = format!("// größe\n{SAFE}");
    let annotated = Sandbox::new(&[]).run_on(&source, &["annotate", "-"]).out;
    assert!(annotated.contains("loop invariant"));
    for (form, save) in SAVERS {
        let sandbox = Sandbox::new(&[]);
        sandbox.write("safe.c", save(&source));
        assert_eq!(sandbox.run(&["annotate", "safe.c"]).bytes, save(&annotated), "{form}");
        assert_eq!(sandbox.run(&["annotate", "--write", "safe.c"]).status, 0);
        assert_eq!(sandbox.read("safe.c"), save(&annotated), "{form}");
    }
}

#[test]
fn a_header_may_have_another_encoding() {
    let sandbox =
        Sandbox::new(&[("bad.c", &format!("#include \"n.h\"\n{}", OVERRUN.replace("16", "N")))]);
    sandbox.write("n.h", utf16("\u{feff}#define N 16\n", u16::to_le_bytes));
    assert_eq!(violations(&sandbox.report(&["bad.c"])), [(6, 5)]);
}
