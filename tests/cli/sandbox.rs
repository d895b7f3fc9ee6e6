//! A scratch folder to run the executable in, and the programs that many tests use.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const SAFE: &str = "\
static int table[16];

void reset(void) {
  for (int i = 0; i < 16; i++)
    table[i] = -1;
}
";

/// Fails on line 5, column 5.
pub(crate) const OVERRUN: &str = "\
static int table[16];

void reset(void) {
  for (int i = 0; i <= 16; i++)
    table[i] = -1;
}
";

/// Unknown at once, as it rests on a function with no body.
pub(crate) const UNKNOWABLE: &str = "\
#include <assert.h>
int sensor(void);
void poll(void) { assert(sensor() != 0); }
";

/// Too hard for any engine, so it keeps a worker busy.
pub(crate) const HARD: &str = "\
#include <assert.h>
/*@ requires 1 <= n <= 100000 && \\valid_read(a + (0 .. n - 1)); */
void hard(const int *a, int n, long x, long y, long z) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      x = x * a[i] + y * a[j];
      y = y * x - z * a[j];
      z = z * y + x * a[i];
    }
  assert(x * x * x + y * y * y + z * z * z != 114);
}
";

pub(crate) struct Sandbox(TempDir);

pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) bytes: Vec<u8>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Sandbox {
    pub(crate) fn new(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(tempfile::Builder::new().prefix("loopwise").tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Unless the arguments say otherwise, the time is enough for a debug build on a busy machine.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_loopwise"));
        command.args(&arguments[..1]);
        if ["check", "annotate", "explain"].contains(&arguments[0]) {
            command.arg("--timeout=300");
        }
        command.args(&arguments[1..]).current_dir(self.0.path());
        command.env("LOOPWISE_CACHE_DIR", self.path(".cache"));
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(variable);
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    pub(crate) fn run_on(&self, input: &str, arguments: &[&str]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The `files` of `check --format=json` with these arguments.
    pub(crate) fn reports(&self, arguments: &[&str]) -> Vec<Value> {
        self.run(&[&["check", "--format=json"], arguments].concat()).reports()
    }

    pub(crate) fn report(&self, arguments: &[&str]) -> Value {
        self.reports(arguments).remove(0)
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        Run {
            status: output.status.code().expect("no signal ends it"),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
            bytes: output.stdout,
        }
    }
}

impl Run {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}\n{}", self.out, self.err))
    }

    pub(crate) fn reports(&self) -> Vec<Value> {
        list(&self.json()["files"]).to_vec()
    }
}

/// The report of one text.
pub(crate) fn check(text: &str, flags: &[&str]) -> Value {
    Sandbox::new(&[("test.c", text)]).report(&[&["test.c"], flags].concat())
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

pub(crate) fn with_status<'a>(report: &'a Value, status: &str) -> Vec<&'a Value> {
    list(&report["obligations"]).iter().filter(|found| found["status"] == status).collect()
}

/// The line and column of each violation.
pub(crate) fn violations(report: &Value) -> Vec<(u64, u64)> {
    let place = |found: &&Value| found["line"].as_u64().zip(found["column"].as_u64()).unwrap();
    with_status(report, "violated").iter().map(place).collect()
}

/// A line of a `tasks.tsv`.
pub(crate) struct Task {
    pub(crate) path: String,
    pub(crate) expected: String,
    pub(crate) flags: String,
    pub(crate) line: Option<u64>,
}

impl Task {
    pub(crate) fn arguments(&self) -> Vec<&str> {
        self.flags.split_whitespace().chain([self.path.as_str()]).collect()
    }
}

pub(crate) fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// The tasks of a folder of `tests/programs`.
pub(crate) fn tasks(set: &str) -> Vec<Task> {
    let folder = repository().join("tests/programs").join(set);
    let task = |line: &str| {
        let mut fields = line.split('\t');
        let mut field = || fields.next().unwrap_or_default().to_owned();
        let path = folder.join(field()).display().to_string();
        Task { path, expected: field(), flags: field(), line: field().parse().ok() }
    };
    fs::read_to_string(folder.join("tasks.tsv")).unwrap().lines().skip(1).map(task).collect()
}
