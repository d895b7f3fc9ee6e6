//! Folders, shards, headers and the files that hold settings.

use serde_json::Value;

use crate::sandbox::*;

fn paths(reports: &[Value]) -> Vec<String> {
    reports.iter().map(|report| text(&report["path"]).replace('\\', "/")).collect()
}

#[test]
fn a_folder_gives_its_c_files_in_order_except_ignored_ones() {
    let sandbox = Sandbox::new(&[
        (".gitignore", "build/\n"),
        ("src/.loopwiseignore", "generated_*.c\n"),
        ("src/b.c", ""),
        ("src/a.c", ""),
        ("src/a.h", ""),
        ("src/generated_1.c", ""),
        ("build/c.c", ""),
        (".hidden/d.c", ""),
        ("größe messen.c", ""),
    ]);
    assert_eq!(paths(&sandbox.reports(&["."])), ["größe messen.c", "src/a.c", "src/b.c"]);
    let named = sandbox.reports(&["src/b.c", "src", "build/c.c"]);
    assert_eq!(paths(&named), ["src/b.c", "src/a.c", "build/c.c"]);
}

#[test]
fn the_shards_together_equal_one_run() {
    let files = [("a.c", SAFE), ("b.c", OVERRUN), ("d/c.c", SAFE), ("d/e.c", ""), ("f.c", OVERRUN)];
    let sandbox = Sandbox::new(&files);
    let shard = |part| sandbox.reports(&[".", "--no-cache", "--shard", part]);
    let mut together = ["1/3", "2/3", "3/3"].map(shard).concat();
    together.sort_by_key(|report| text(&report["path"]).to_owned());
    assert_eq!(together, sandbox.reports(&[".", "--no-cache"]));
    assert_eq!(sandbox.run(&["check", ".", "--shard=6/6"]).status, 0);
}

#[test]
fn standard_input_is_a_file_of_the_current_folder() {
    let sandbox = Sandbox::new(&[("size.h", "#define SIZE 16")]);
    let source = format!("#include \"size.h\"\n{}", OVERRUN.replace("16", "SIZE"));
    let report = &sandbox.run_on(&source, &["check", "-", "--format=json"]).reports()[0];
    assert_eq!((text(&report["path"]), violations(report)), ("<stdin>", vec![(6, 5)]));
}

/// Safe if it finds its header and `LAST` is below 8.
const CONFIGURED: [(&str, &str); 2] = [
    ("src/main.c", "#include <size.h>\nint t[SIZE];\nvoid f(void) { t[LAST] = 0; }"),
    ("include/size.h", "#define SIZE 8"),
];

fn verdict(settings: &[(&str, &str)], flags: &[&str]) -> Value {
    let sandbox = Sandbox::new(&[&CONFIGURED, settings].concat());
    sandbox.report(&[&["src/main.c"], flags].concat())["verdict"].take()
}

#[test]
fn include_paths_and_macros_come_from_flags_and_files() {
    let database =
        r#"[{"directory": ".", "file": "src/main.c", "command": "cc -Iinclude -DLAST=8"}]"#;
    assert_eq!(verdict(&[], &["-I", "include", "-DLAST=8"]), "violated");
    for file in [
        ("compile_commands.json", database),
        ("compile_flags.txt", "-Iinclude\n-DLAST=8\n"),
        ("loopwise.toml", "include = ['include']\ndefine = ['LAST=8']"),
    ] {
        assert_eq!(verdict(&[file], &[]), "violated");
        assert_eq!(verdict(&[file], &["-D", "LAST=7"]), "proved");
    }
}

#[test]
fn a_bad_settings_file_is_an_error_with_its_line() {
    let sandbox = Sandbox::new(&[("safe.c", SAFE), ("loopwise.toml", "\ntimout = 5")]);
    let run = sandbox.run(&["check", "safe.c"]);
    assert_eq!(run.status, 2);
    assert!(run.out.contains("loopwise.toml:2: unknown field `timout`"), "{}", run.out);
}

#[test]
fn a_finding_in_a_header_is_shown_there() {
    let sandbox = Sandbox::new(&[
        ("get.h", "static inline int get(const int *a, int i) {\n  return a[i];\n}"),
        ("main.c", "#include \"get.h\"\nint main(void) { int a[2] = {0}; return get(a, 2); }"),
    ]);
    let out = sandbox.run(&["check", "main.c"]).out;
    assert!(out.contains("--> get.h:2:10") && out.contains("2 |   return a[i];"), "{out}");
}
