//! Compares tokens with `gcc -E`, and the modelled headers with the system's.

use std::io::Write;
use std::process::{Command, Stdio};

use super::*;
use crate::preprocess::DataModel;
use crate::preprocess::lexer::scan;
use crate::preprocess::modelled::HEADERS;

/// What gcc prints for `text`, or its complaints.
fn gcc(arguments: &[&str], text: &str) -> Result<String, String> {
    let mut input = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    input.write_all(text.as_bytes()).unwrap();
    let mut command = Command::new("gcc");
    command.arg("-w").args(arguments).arg(input.path()).stdin(Stdio::null());
    let output = command.output().expect("gcc is installed");
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

fn gcc_tokens(text: &str) -> Result<String, String> {
    let output = gcc(&["-E", "-P"], text)?;
    let mut tokens = Vec::new();
    for mut line in output.lines().map(str::trim).filter(|line| !line.starts_with("#pragma")) {
        while !line.is_empty() {
            let (token, rest) = line.split_at(scan(line).1);
            tokens.push(token);
            line = rest.trim_start();
        }
    }
    Ok(tokens.join(" "))
}

#[test]
fn written_cases() {
    for case in include_str!("cases.txt").split("\n\n") {
        assert_eq!(Ok(describe(&run(case))), gcc_tokens(case), "\n{case}");
    }
}

fn random_tokens(rng: &mut fastrand::Rng, atoms: &[&str], depth: usize) -> String {
    let one = |rng: &mut fastrand::Rng| match rng.usize(..if depth == 0 { 5 } else { 8 }) {
        0..5 => atoms[rng.usize(..atoms.len())].to_owned(),
        kind => {
            let (name, count) = [("F", 1), ("G", 2), ("V", rng.usize(1..4))][kind - 5];
            let arguments = (0..count).map(|_| random_tokens(rng, atoms, depth - 1)).join(",");
            format!("{name}({arguments})")
        }
    };
    (0..rng.usize(..4)).map(|_| one(rng)).join(" ")
}

fn random_macros(rng: &mut fastrand::Rng) -> String {
    let plain = ["A", "B", "F", "G", "k", "1", "+", "(k)", "\"\\n\""];
    let unary = [&plain[..], &["x", "x", "#x", "k ## x"]].concat();
    let binary = [&unary[..], &["y", "(y)", "x ## y"]].concat();
    let variadic =
        [&unary[..], &["__VA_ARGS__", "(k, ## __VA_ARGS__)", "__VA_OPT__(x k)"]].concat();
    let heads = [("A", &plain[..]), ("B", &plain), ("F(x)", &unary), ("G(x, y)", &binary)];
    let mut text = String::new();
    for (head, atoms) in heads.into_iter().chain([("V(x, ...)", &variadic[..])]) {
        text += &format!("#define {head} {}\n", random_tokens(rng, atoms, 1));
    }
    text + &(0..4).map(|_| random_tokens(rng, &plain, 2) + " ;\n").join("")
}

#[test]
fn random_macro_programs() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut compared = 0;
    for _ in 0..150 {
        let text = random_macros(&mut rng);
        let Ok(expected) = gcc_tokens(&text) else { continue };
        // Where an empty expansion leaves a space within a string is not specified.
        assert_eq!(describe(&run(&text)).replace(' ', ""), expected.replace(' ', ""), "\n{text}");
        compared += 1;
    }
    assert!(compared > 75, "only {compared} programs were valid");
}

fn all_includes() -> String {
    HEADERS.iter().map(|(name, _)| format!("#include <{name}>\n")).join("")
}

#[test]
fn modelled_headers_compile_together() {
    for (data_model, flag) in [(DataModel::Lp64, "-m64"), (DataModel::Ilp32, "-m32")] {
        let config = Config { data_model, ..Config::default() };
        let text = all_includes()
            + "static_assert(sizeof(size_t) == sizeof(void *) && sizeof(int64_t) == 8, \"\");
               static_assert(SIZE_MAX == (size_t)-1 && ULONG_MAX == -1UL, \"\");";
        let result = preprocess(Path::new("a.c"), &text, config, &Headers(&[]));
        if cfg!(target_arch = "x86_64") {
            assert_eq!(gcc(&["-fsyntax-only", flag], &describe(&result)), Ok(String::new()));
        }
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
fn modelled_constants_have_glibcs_values_and_types() {
    let constants = HEADERS.iter().filter(|(name, _)| !matches!(*name, "math.h" | "float.h"));
    let names = constants
        .flat_map(|(_, text)| text.lines())
        .filter_map(|line| line.strip_prefix("#define ")?.split(' ').next())
        .filter(|name| name.len() > 1 && !name.contains(|c: char| c.is_lowercase() || c == '('))
        .filter(|name| {
            !["PRI", "SCN", "__", "PTHREAD", "SIG_", "NULL"].iter().any(|p| name.starts_with(p))
        })
        .collect_vec();
    let ours = describe(&run(&format!("{} START {}", all_includes(), names.join(" @ "))));
    let values = ours.split_once("START").unwrap().1.split('@');
    let claims = names.iter().zip_eq(values).map(|(name, value)| {
        let same_type = format!("__builtin_types_compatible_p(typeof({name}), typeof({value}))");
        format!("_Static_assert({name} == ({value}) && {same_type}, \"{name}\");\n")
    });
    let text = all_includes() + &claims.collect::<String>();
    assert_eq!(gcc(&["-fsyntax-only"], &text), Ok(String::new()));
}
