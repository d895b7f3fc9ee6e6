//! From the paths on the command line to the files to check.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use ignore::WalkBuilder;
use loopwise_analysis::{ReadError, SourceText};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    File(PathBuf),
    Stdin,
    /// A folder that gives no file, and why.
    Barren(PathBuf, String),
}

impl Input {
    pub(crate) fn named(path: &Path) -> Input {
        if path == "-" { Input::Stdin } else { Input::File(path.to_owned()) }
    }

    /// Standard input stands for a file in the current folder.
    pub(crate) fn path(&self) -> &Path {
        match self {
            Input::File(path) | Input::Barren(path, _) => path,
            Input::Stdin => Path::new("<stdin>"),
        }
    }

    pub(crate) fn read(&self) -> Result<SourceText, String> {
        let read: Result<_, ReadError> = match self {
            Input::File(path) => SourceText::read(path),
            Input::Stdin => SourceText::read_from(io::stdin().lock()),
            Input::Barren(_, why) => return Err(why.clone()),
        };
        read.map_err(|error| error.to_string())
    }
}

/// Each file once, in an order that is the same on every machine.
pub(crate) fn collect(paths: &[PathBuf]) -> Vec<Input> {
    let expand = |path: &PathBuf| if path.is_dir() { walk(path) } else { vec![Input::named(path)] };
    let mut seen = HashSet::new();
    let is_new = |input: &Input| {
        seen.insert(input.path().canonicalize().unwrap_or_else(|_| input.path().to_owned()))
    };
    paths.iter().flat_map(expand).filter(is_new).collect()
}

fn walk(folder: &Path) -> Vec<Input> {
    let entries = WalkBuilder::new(folder)
        .require_git(false)
        // One user's own ignore rules would make shards differ between machines.
        .git_global(false)
        .add_custom_ignore_filename(".loopwiseignore")
        .sort_by_file_name(Ord::cmp)
        .build();
    let mut inputs = Vec::new();
    for entry in entries {
        match entry {
            Ok(entry) if is_c_file(entry.path()) => {
                let path = entry.path().strip_prefix(".").unwrap_or(entry.path());
                inputs.push(Input::File(path.to_owned()));
            }
            Ok(_) => {}
            Err(error) => inputs.push(Input::Barren(folder.to_owned(), error.to_string())),
        }
    }
    if inputs.is_empty() {
        let why = "the folder holds no .c file that is not hidden or ignored";
        inputs.push(Input::Barren(folder.to_owned(), why.to_owned()));
    }
    inputs
}

fn is_c_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c") && path.is_file()
}

/// One of several parts of a list, which are dealt out in turn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub(crate) const WHOLE: Shard = Shard { number: 1, count: 1 };

    pub(crate) fn of(self, inputs: Vec<Input>) -> Vec<Input> {
        inputs.into_iter().skip(self.number - 1).step_by(self.count).collect()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let (number, count) = text.split_once('/').unwrap_or_default();
        match (number.parse(), count.parse()) {
            (Ok(number), Ok(count)) if (1..=count).contains(&number) => Ok(Shard { number, count }),
            _ => Err("expected I/N with 1 <= I <= N, such as 2/4"),
        }
    }
}
