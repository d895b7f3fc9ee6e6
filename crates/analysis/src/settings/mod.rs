//! How a file is to be checked, and where that is said.

mod compiler_flags;
mod project;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use self::project::{PROJECT_FILES, Projects, SettingsError};
use crate::{CheckKind, Engine, Rule};

/// The settings of one file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub checks: BTreeSet<CheckKind>,
    pub engine: Engine,
    pub timeout: Duration,
    pub entry: Option<String>,
    pub data_model: DataModel,
    pub include: Vec<PathBuf>,
    /// `NAME` or `NAME=VALUE`, each name once.
    pub define: Vec<String>,
    pub cache: bool,
    /// What a worker process may hold, in MiB.
    pub memory: u64,
    /// The rules of the `auto` engine that are turned off.
    pub without: BTreeSet<Rule>,
}

/// Settings that win over others: a `loopwise.toml`, the flags, or an editor's configuration.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Overrides {
    pub checks: Option<BTreeSet<CheckKind>>,
    pub engine: Option<Engine>,
    pub timeout: Option<Seconds>,
    pub entry: Option<String>,
    pub data_model: Option<DataModel>,
    /// Searched before the folders that these settings win over.
    pub include: Vec<PathBuf>,
    pub define: Vec<String>,
    pub cache: Option<bool>,
    pub memory: Option<u64>,
    pub without: BTreeSet<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DataModel {
    Lp64,
    Ilp32,
}

/// A positive time.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Seconds(Duration);

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Seconds, Self::Error> {
        // A year stands for any longer time, so that deadlines cannot overflow.
        const YEAR: f64 = 365.0 * 24.0 * 3600.0;
        if seconds > 0.0 {
            Ok(Seconds(Duration::from_secs_f64(seconds.min(YEAR))))
        } else {
            Err("expected a positive number of seconds")
        }
    }
}

impl Default for Settings {
    fn default() -> Settings {
        use CheckKind::{Assert, Bounds, Contract, Division};
        Settings {
            checks: BTreeSet::from([Assert, Contract, Bounds, Division]),
            engine: Engine::Auto,
            timeout: Duration::from_secs(10),
            entry: None,
            data_model: DataModel::Lp64,
            include: Vec::new(),
            define: Vec::new(),
            cache: true,
            memory: 2048,
            without: BTreeSet::new(),
        }
    }
}

impl Settings {
    /// What the project's files say of `path`, under `overrides`.
    pub fn for_file(path: &Path, overrides: &Overrides) -> Result<Settings, SettingsError> {
        Projects::default().settings(path, overrides)
    }

    pub(crate) fn under(self, overrides: &Overrides) -> Settings {
        let overrides = overrides.clone();
        let mut define = self.define;
        for definition in overrides.define {
            define.retain(|earlier| macro_name(earlier) != macro_name(&definition));
            define.push(definition);
        }
        Settings {
            checks: overrides.checks.unwrap_or(self.checks),
            engine: overrides.engine.unwrap_or(self.engine),
            timeout: overrides.timeout.map_or(self.timeout, |seconds| seconds.0),
            entry: overrides.entry.or(self.entry),
            data_model: overrides.data_model.unwrap_or(self.data_model),
            include: [overrides.include, self.include].concat(),
            define,
            cache: overrides.cache.unwrap_or(self.cache),
            memory: overrides.memory.unwrap_or(self.memory),
            without: &overrides.without | &self.without,
        }
    }
}

fn macro_name(definition: &str) -> &str {
    definition.split(['=', '(']).next().unwrap_or(definition)
}
