//! A C program that fails as the counterexample does.
//!
//! It includes the checked file, replaces the functions that choose values, and calls the entry
//! point. Sanitizers catch undefined behaviour, and a broken annotation becomes an `assert`.

mod annotation;
mod caller;
mod given;
mod scanned;
mod stubs;

use std::fs;
use std::path::Path;

use itertools::Itertools;
use loopwise_ir::{FileId, InputId, Origin, Term};

use self::annotation::Assertion;
use self::given::Given;
use super::Failure;
use crate::files::identity;
use crate::{DataModel, Settings};

const SANITIZER_OPTIONS: &str = r#"const char *__asan_default_options(void) { return "detect_leaks=0:handle_abort=1"; }
const char *__ubsan_default_options(void) { return "halt_on_error=1:print_stacktrace=1"; }
"#;

/// What the test is to show.
pub(super) struct Goal {
    pub(super) message: String,
    /// A false consequence of the failing claim.
    pub(super) instance: Term,
    /// The inputs that the failure depends on.
    pub(super) inputs: Vec<InputId>,
}

/// There is none if C cannot state the claim or set up the arguments.
pub(super) fn test(goal: &Goal, failure: &Failure, settings: &Settings) -> Option<String> {
    let assertion = match failure.obligation().fatal {
        true => None,
        false => Some(annotation::assertion(goal.instance, failure)?),
    };
    let given = Given::observe(failure)?;
    let stubs = stubs::stubs(&given, failure)?;
    let caller = match failure.program.source.function.as_str() {
        "main" if matches!(assertion, Some(Assertion::AfterCall(_))) => return None,
        "main" => String::new(),
        _ => caller::main(&given, assertion.as_ref(), failure)?,
    };
    let has_other_main =
        !caller.is_empty() && failure.unit.functions().iter().any(|it| it.name == "main");
    let mut source = source(assertion.as_ref(), failure);
    if has_other_main {
        source = format!("#define main original_main\n{source}#undef main\n");
    }
    let parts = [
        heading(goal, failure, settings),
        settings.define.iter().map(|definition| define(definition)).collect(),
        if assertion.is_some() { "#include <assert.h>\n".to_owned() } else { String::new() },
        stubs.before.trim_start().to_owned(),
        source,
        SANITIZER_OPTIONS.to_owned(),
        stubs.after,
        caller,
    ];
    Some(parts.iter().filter(|part| !part.is_empty()).join("\n"))
}

fn heading(goal: &Goal, failure: &Failure, settings: &Settings) -> String {
    let place = failure.sources.location(failure.obligation().span);
    let own_folder = identity(&failure.sources.file(FileId::MAIN).path).with_file_name("");
    let has_headers = failure.unit.files().iter().skip(1).any(|file| !file.modelled);
    let folders = [&own_folder].into_iter().chain(&settings.include).filter(|_| has_headers);
    let include =
        |folder: &Path| Some(format!(" -I{}", shlex::try_quote(identity(folder).to_str()?).ok()?));
    let mut flags: String = folders.filter_map(|folder| include(folder)).collect();
    if settings.data_model == DataModel::Ilp32 {
        flags.push_str(" -m32");
    }
    let mut lines = vec![
        format!("Reproduces {}:{}: {}.", place.file, place.line, goal.message),
        format!("  cc -g -fsanitize=address,undefined{flags} THIS_FILE -o test && ./test"),
    ];
    let unset = goal.inputs.iter().filter_map(|id| match &failure.program.input(*id).origin {
        Origin::Uninitialised => Some("uninitialised memory".to_owned()),
        Origin::Volatile => Some("a volatile read".to_owned()),
        Origin::Call(name) if !stubs::can_replace(name) => Some(format!("what `{name}` gives")),
        _ => None,
    });
    lines.extend(unset.unique().map(|what| format!("It may pass, as it cannot set {what}.")));
    lines.iter().map(|line| format!("// {}\n", line.replace(char::is_control, " "))).collect()
}

fn define(definition: &str) -> String {
    let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
    format!("#define {name} {value}\n")
}

/// Includes the file where that is possible, so that fixing the file fixes the test.
fn source(assertion: Option<&Assertion>, failure: &Failure) -> String {
    let file = failure.sources.file(FileId::MAIN);
    let path = identity(&file.path).display().to_string();
    let mut text = file.text.to_string();
    if let Some(Assertion::Inserted(offset, insertion)) = assertion {
        text.insert_str(*offset, insertion);
    } else if is_saved(&file.path, &text) && !path.contains(|it: char| it == '"' || it.is_control())
    {
        return format!("#include \"{path}\"\n");
    }
    let name = stubs::string_literal(file.path.display().to_string().as_bytes());
    format!("#line 1 {name}\n{}\n#line 1 \"the test\"\n", text.trim_end())
}

fn is_saved(path: &Path, text: &str) -> bool {
    let read = path.is_file().then(|| fs::read_to_string(path));
    read.is_some_and(|read| read.is_ok_and(|saved| saved.trim_start_matches('\u{feff}') == text))
}
