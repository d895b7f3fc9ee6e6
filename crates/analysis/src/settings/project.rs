//! Finds the files of a project that hold settings.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};

use super::compiler_flags::{self, Database};
use super::{Overrides, Settings};
use crate::SourceText;
use crate::files::identity;

const SETTINGS: &str = "loopwise.toml";
const DATABASE: &str = "compile_commands.json";
const FLAGS: &str = "compile_flags.txt";

/// The names of the files that settings come from.
pub const PROJECT_FILES: [&str; 3] = [SETTINGS, DATABASE, FLAGS];

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{}: {message}", path.display(), line.map_or(String::new(), |line| format!(":{line}")))]
pub struct SettingsError {
    pub path: PathBuf,
    pub line: Option<usize>,
    pub message: String,
}

/// Looks up settings, and reads each compilation database once.
#[derive(Default)]
pub struct Projects {
    databases: HashMap<PathBuf, Database>,
}

impl Projects {
    /// Compiler flags yield to the nearest `loopwise.toml`, and that to `overrides`.
    pub fn settings(
        &mut self,
        path: &Path,
        overrides: &Overrides,
    ) -> Result<Settings, SettingsError> {
        let file = identity(path);
        let layers = [self.compiler_flags(&file)?, nearest_settings(&file)?];
        let settings = layers.iter().flatten().fold(Settings::default(), Settings::under);
        Ok(settings.under(overrides))
    }

    fn compiler_flags(&mut self, file: &Path) -> Result<Option<Overrides>, SettingsError> {
        for folder in file.ancestors().skip(1) {
            let places = [folder.join(DATABASE), folder.join("build").join(DATABASE)];
            if let Some(database) = places.into_iter().find(|place| place.is_file()) {
                return Ok(self.database(database)?.flags(file));
            }
            let flags = folder.join(FLAGS);
            if flags.is_file() {
                return Ok(Some(compiler_flags::read_lines(&read(&flags)?, folder)));
            }
        }
        Ok(None)
    }

    fn database(&mut self, path: PathBuf) -> Result<&Database, SettingsError> {
        let vacant = match self.databases.entry(path) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let path = vacant.key();
        let database =
            Database::parse(&read(path)?, folder_of(path)).map_err(|error| SettingsError {
                path: path.clone(),
                line: Some(error.line()),
                message: error.to_string(),
            })?;
        Ok(vacant.insert(database))
    }
}

fn nearest_settings(file: &Path) -> Result<Option<Overrides>, SettingsError> {
    let mut places = file.ancestors().skip(1).map(|folder| folder.join(SETTINGS));
    let Some(path) = places.find(|place| place.is_file()) else { return Ok(None) };
    let text = read(&path)?;
    let mut overrides: Overrides = toml::from_str(&text).map_err(|error| SettingsError {
        path: path.clone(),
        line: error.span().map(|span| text[..span.start].matches('\n').count() + 1),
        message: error.message().to_owned(),
    })?;
    for folder in &mut overrides.include {
        *folder = folder_of(&path).join(&folder);
    }
    Ok(Some(overrides))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Compilation databases can be far larger than any source file, so no limit applies.
fn read(path: &Path) -> Result<String, SettingsError> {
    let fail = |message| SettingsError { path: path.to_owned(), line: None, message };
    let bytes = std::fs::read(path).map_err(|error| fail(error.to_string()))?;
    Ok(SourceText::decode(bytes).map_err(|error| fail(error.to_string()))?.into_text())
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::time::Duration;

    use super::*;
    use crate::DataModel;

    /// The settings of `src/main.c` among these files, with include paths made relative.
    fn settings(files: &[(&str, &str)], overrides: Overrides) -> Result<Settings, SettingsError> {
        let scratch = tempfile::tempdir().unwrap();
        let root = identity(scratch.path());
        for (name, text) in [("src/main.c", "")].iter().chain(files) {
            fs::create_dir_all(folder_of(&root.join(name))).unwrap();
            fs::write(root.join(name), text).unwrap();
        }
        let mut settings = Settings::for_file(&root.join("src/main.c"), &overrides)?;
        for folder in &mut settings.include {
            *folder = folder.strip_prefix(&root).unwrap_or(folder).to_owned();
        }
        Ok(settings)
    }

    #[test]
    fn flags_win_over_the_settings_file_and_that_over_compiler_flags() {
        let files = [
            (FLAGS, "-I\r\nlow\r\n-DA=1\r\n-DB=1\r\n-DC=1\r\n-m32\r\n"),
            (SETTINGS, "\u{feff}timeout = 3\ninclude = ['middle']\ndefine = ['B=2', 'C=2']"),
        ];
        let flags =
            Overrides { include: vec!["high".into()], define: vec!["C".into()], ..<_>::default() };
        let settings = settings(&files, flags).unwrap();
        assert_eq!(settings.include, ["high", "middle", "low"].map(PathBuf::from));
        assert_eq!(settings.define, ["A=1", "B=2", "C"]);
        assert_eq!(settings.timeout, Duration::from_secs(3));
        assert_eq!(settings.data_model, DataModel::Ilp32);
    }

    #[test]
    fn only_the_nearest_settings_file_counts() {
        let files = [(SETTINGS, "timeout = 3"), ("src/loopwise.toml", "cache = false")];
        let expected = Settings { cache: false, ..Settings::default() };
        assert_eq!(settings(&files, Overrides::default()), Ok(expected));
    }

    #[test]
    fn the_database_gives_the_command_of_the_file() {
        let database = r#"[
            {"directory": ".", "file": "../src/other.c", "arguments": ["cc", "-DOTHER"]},
            {"directory": ".", "file": "../src/main.c",
             "command": "cc -isystem sys -I 'my headers' -DNAME=\\\"x\\\" -DGONE -UGONE -c x.c"}]"#;
        let files = [("build/compile_commands.json", database)];
        let settings = settings(&files, Overrides::default()).unwrap();
        assert_eq!(settings.include, ["build/my headers", "build/sys"].map(PathBuf::from));
        assert_eq!(settings.define, ["NAME=\"x\""]);
    }

    #[test]
    fn an_unlisted_file_borrows_the_command_of_its_neighbour() {
        let database = r#"[
            {"directory": ".", "file": "tools/far.c", "arguments": ["cc", "-DFAR"]},
            {"directory": ".", "file": "src/near.c", "arguments": ["cc", "-DNEAR"]}]"#;
        let settings = settings(&[(DATABASE, database)], Overrides::default()).unwrap();
        assert_eq!(settings.define, ["NEAR"]);
    }

    #[test]
    fn a_bad_setting_is_located() {
        for (text, complaint) in [
            ("cache = true\ntimout = 3", "unknown field `timout`"),
            ("cache = true\ntimeout = -1", "expected a positive number of seconds"),
            ("cache = true\nchecks = ['bound']", "unknown variant `bound`"),
        ] {
            let error = settings(&[(SETTINGS, text)], Overrides::default()).unwrap_err();
            assert_eq!(error.line, Some(2));
            assert!(error.message.starts_with(complaint), "{error}");
        }
    }
}
