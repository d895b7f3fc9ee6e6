//! The editor's settings.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use loopwise_analysis::{CheckKind, DataModel, Engine, Overrides, Seconds};
use serde::Deserialize;
use serde_json::Value;

pub(crate) const SECTION: &str = "loopwise";

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Config {
    pub(crate) check_on: Trigger,
    pub(crate) invariant_hints: bool,
    pub(crate) code_lens: bool,
    pub(crate) inlay_hints: bool,
    checks: Option<BTreeSet<CheckKind>>,
    timeout: Option<Seconds>,
    include_paths: Vec<PathBuf>,
    defines: Vec<String>,
    data_model: Option<DataModel>,
    engine: Option<Engine>,
}

/// What starts a check. As a setting, each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Trigger {
    Command,
    Save,
    Type,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            check_on: Trigger::Save,
            invariant_hints: true,
            code_lens: true,
            inlay_hints: true,
            checks: None,
            timeout: None,
            include_paths: Vec::new(),
            defines: Vec::new(),
            data_model: None,
            engine: None,
        }
    }
}

impl Config {
    /// Reads the settings, given alone or under their section's name. Those that are not valid keep
    /// their defaults, and each gives a complaint.
    pub(crate) fn read(settings: &Value) -> (Config, Vec<String>) {
        let mut valid =
            settings.get(SECTION).unwrap_or(settings).as_object().cloned().unwrap_or_default();
        let mut complaints = Vec::new();
        valid.retain(|name, value| {
            let error = serde_json::from_value::<Config>(serde_json::json!({ name: value })).err();
            complaints.extend(
                error
                    .as_ref()
                    .map(|error| format!("The setting {SECTION}.{name} is ignored: {error}")),
            );
            error.is_none()
        });
        (serde_json::from_value(valid.into()).unwrap_or_default(), complaints)
    }

    pub(crate) fn overrides(&self, root: &Path) -> Overrides {
        Overrides {
            checks: self.checks.clone(),
            timeout: self.timeout,
            include: self.include_paths.iter().map(|folder| root.join(folder)).collect(),
            define: self.defines.clone(),
            data_model: self.data_model,
            engine: self.engine,
            ..Overrides::default()
        }
    }

    /// Whether a check gives the same results under both.
    pub(crate) fn checks_like(&self, other: &Config) -> bool {
        self.overrides(Path::new("")) == other.overrides(Path::new(""))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn one_bad_setting_spoils_no_other() {
        let settings = json!({"loopwise": {"checkOn": "type", "timeout": -1, "checks": null, "serverPath": ""}});
        let (config, complaints) = Config::read(&settings);
        assert_eq!(config, Config { check_on: Trigger::Type, ..Config::default() });
        assert_eq!(
            complaints,
            ["The setting loopwise.timeout is ignored: expected a positive number of seconds"]
        );
    }
}
