//! The checkout, its executable, and running other programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the checkout")
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}

/// What a command that must succeed prints.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed: {}", complaint.trim());
    Ok(String::from_utf8(output.stdout)?)
}

#[derive(clap::Args)]
pub(crate) struct Executable {
    /// Use this loopwise executable instead of making a release build
    #[arg(long, value_name = "PATH")]
    bin: Option<PathBuf>,
}

impl Executable {
    pub(crate) fn path(&self) -> Result<PathBuf> {
        if let Some(path) = &self.bin {
            return path.canonicalize().with_context(|| path.display().to_string());
        }
        run(cargo().args(["build", "--release", "--locked", "--package", "loopwise"]))?;
        Ok(target_folder()?.join(format!("release/loopwise{}", env::consts::EXE_SUFFIX)))
    }
}

pub(crate) fn target_folder() -> Result<PathBuf> {
    let metadata = output(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    Ok(metadata["target_directory"].as_str().context("Cargo names no target folder")?.into())
}

fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}
