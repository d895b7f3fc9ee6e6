//! Include paths, macros and the data model, as a compiler is told them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{DataModel, Overrides, macro_name};
use crate::files::identity;

/// A `compile_commands.json`.
pub(super) struct Database {
    commands: Vec<Command>,
    by_file: HashMap<PathBuf, usize>,
}

#[derive(Deserialize)]
struct Command {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

impl Database {
    pub(super) fn parse(text: &str, folder: &Path) -> serde_json::Result<Database> {
        let mut commands: Vec<Command> = serde_json::from_str(text)?;
        let mut by_file = HashMap::new();
        for (index, command) in commands.iter_mut().enumerate() {
            command.directory = folder.join(&command.directory);
            command.file = identity(&command.directory.join(&command.file));
            by_file.entry(command.file.clone()).or_insert(index);
        }
        Ok(Database { commands, by_file })
    }

    /// A file that is not listed, such as a header or a new file, borrows its nearest neighbour's.
    pub(super) fn flags(&self, file: &Path) -> Option<Overrides> {
        let shared_folders = |command: &&Command| {
            command.file.components().zip(file.components()).take_while(|(a, b)| a == b).count()
        };
        let command = match self.by_file.get(file) {
            Some(&index) => &self.commands[index],
            None => self.commands.iter().rev().max_by_key(shared_folders)?,
        };
        let arguments = command.arguments.clone().or_else(|| split(command.command.as_ref()?))?;
        Some(read(arguments.iter().map(String::as_str), &command.directory))
    }
}

fn split(command: &str) -> Option<Vec<String>> {
    if cfg!(windows) {
        // There a backslash separates folders, and escapes only a quote.
        return shlex::split(&command.replace('\\', "\\\\").replace("\\\\\"", "\\\""));
    }
    shlex::split(command)
}

/// Reads a `compile_flags.txt`, which has one argument on each line.
pub(super) fn read_lines(text: &str, folder: &Path) -> Overrides {
    read(text.lines().map(str::trim).filter(|line| !line.is_empty()), folder)
}

fn read<'a>(mut arguments: impl Iterator<Item = &'a str>, folder: &Path) -> Overrides {
    const WITH_VALUE: [&str; 6] = ["-I", "-iquote", "-isystem", "-idirafter", "-D", "-U"];
    let mut flags = Overrides::default();
    let mut searched_last = Vec::new();
    while let Some(argument) = arguments.next() {
        let (flag, value) = match WITH_VALUE.iter().find(|flag| argument.starts_with(**flag)) {
            Some(&flag) if flag == argument => (flag, arguments.next().unwrap_or_default()),
            Some(&flag) => (flag, argument[flag.len()..].trim_start()),
            None => (argument, ""),
        };
        match flag {
            "-I" | "-iquote" => flags.include.push(folder.join(value)),
            "-isystem" | "-idirafter" => searched_last.push(folder.join(value)),
            "-D" => flags.define.push(value.to_owned()),
            "-U" => flags.define.retain(|definition| macro_name(definition) != value),
            "-m32" => flags.data_model = Some(DataModel::Ilp32),
            "-m64" => flags.data_model = Some(DataModel::Lp64),
            _ => {}
        }
    }
    flags.include.append(&mut searched_last);
    flags
}
