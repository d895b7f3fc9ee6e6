//! The commands and their flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use loopwise_analysis::{CheckKind, DataModel, Engine, Overrides, Rule, Seconds, WORKER_COMMAND};
use serde::de::DeserializeOwned;

use crate::inputs::Shard;

const CHECKS: [&str; 5] = ["assert", "contract", "bounds", "division", "overflow"];
const ENGINES: [&str; 5] = ["auto", "backward", "abstraction", "acceleration", "combined"];

static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!("{} (Z3 {})", env!("CARGO_PKG_VERSION"), loopwise_analysis::z3_version())
});

/// Verifies C loops over arrays of any length.
#[derive(Parser)]
#[command(name = "loopwise", bin_name = "loopwise", version = VERSION.as_str(), args_override_self = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Prove each assertion, contract and array access, or show an input that breaks it
    #[command(after_help = "Exit status: 0 proved, 1 violated, 2 error or bad usage, 3 unknown.")]
    Check(Check),
    /// Print a file with its loop annotations inserted
    Annotate(Annotate),
    /// Print what each loop does, or why that is not known
    Explain(Explain),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted for clients that pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    #[command(name = WORKER_COMMAND, hide = true)]
    Worker,
}

#[derive(Args)]
pub(crate) struct Check {
    /// C files, folders of them, or - for standard input
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub(crate) paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub(crate) format: Format,
    /// Leave assumptions and proved files out of the text
    #[arg(short, long)]
    pub(crate) quiet: bool,
    /// For each violation, write a C file that reproduces it into this folder
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub(crate) emit_test: Option<PathBuf>,
    /// Check only the I-th of N parts of the files
    #[arg(long, value_name = "I/N")]
    pub(crate) shard: Option<Shard>,
    #[command(flatten)]
    pub(crate) settings: SettingFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Sarif,
}

#[derive(Args)]
pub(crate) struct Annotate {
    /// A C file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// Change the file in place
    #[arg(long, conflicts_with = "diff")]
    pub(crate) write: bool,
    /// Print the changes as a unified diff
    #[arg(long)]
    pub(crate) diff: bool,
    /// Also insert the inferred `requires` for buffers of unknown length
    #[arg(long)]
    pub(crate) requires: bool,
    #[command(flatten)]
    pub(crate) settings: SettingFlags,
}

#[derive(Args)]
pub(crate) struct Explain {
    /// A C file, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// Print the backward search of each entry point as Graphviz instead
    #[arg(long)]
    pub(crate) search_tree: bool,
    #[command(flatten)]
    pub(crate) settings: SettingFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Settings (these win over loopwise.toml)")]
pub(crate) struct SettingFlags {
    /// What to check [default: all but overflow]
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    #[arg(value_parser = one_of::<CheckKind>(CHECKS))]
    checks: Option<Vec<CheckKind>>,
    /// The portfolio, or one algorithm alone [default: auto]
    #[arg(long, value_parser = one_of::<Engine>(ENGINES))]
    engine: Option<Engine>,
    /// Wall time for a file; what is undecided by then is unknown [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    timeout: Option<Seconds>,
    /// Check only this function and what it calls
    #[arg(long, value_name = "FUNCTION")]
    entry: Option<String>,
    /// The widths of long and of pointers [default: lp64]
    #[arg(long, value_name = "MODEL", value_parser = one_of::<DataModel>(["lp64", "ilp32"]))]
    data_model: Option<DataModel>,
    /// Look for headers in this folder
    #[arg(short = 'I', long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', long, value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// How many files to check at a time [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// What a worker process may hold [default: 2048]
    #[arg(long, value_name = "MIB")]
    memory: Option<u64>,
    /// Neither read nor write the cache of evidence
    #[arg(long)]
    no_cache: bool,
    /// Turn off rules of the auto engine, to measure what they contribute
    #[arg(long, value_name = "RULES", value_delimiter = ',', hide = true,
          value_parser = one_of::<Rule>(Rule::ALL.map(|(_, name)| name)))]
    without: Vec<Rule>,
}

impl SettingFlags {
    pub(crate) fn overrides(&self) -> Overrides {
        Overrides {
            checks: self.checks.as_ref().map(|kinds| kinds.iter().copied().collect()),
            engine: self.engine,
            timeout: self.timeout,
            entry: self.entry.clone(),
            data_model: self.data_model,
            include: self.include.clone(),
            define: self.define.clone(),
            cache: self.no_cache.then_some(false),
            memory: self.memory,
            without: self.without.iter().copied().collect(),
        }
    }
}

/// Reads a value by the name that it has in `loopwise.toml`.
fn one_of<T>(names: impl IntoIterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

fn seconds(text: &str) -> Result<Seconds, &'static str> {
    text.parse().unwrap_or(f64::NAN).try_into()
}
