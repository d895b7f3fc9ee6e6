//! The release archive: the executable, Z3's library, the manual and the licences.

use std::env::consts::{ARCH, DLL_EXTENSION, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result};

use crate::workspace::{self, Executable};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    executable: Executable,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let folder = unpacked(&arguments.executable)?;
    let name = folder.file_name().context("the folder has no name")?;
    let archive = folder.with_added_extension(if cfg!(windows) { "zip" } else { "tar.gz" });
    let mut tar = Command::new("tar");
    workspace::run(tar.arg("-caf").arg(&archive).arg("-C").arg(folder.join("..")).arg(name))?;
    println!("{}", archive.display());
    Ok(())
}

/// Lays out the archive's content under `target/dist`.
pub(crate) fn unpacked(executable: &Executable) -> Result<PathBuf> {
    let name = format!("loopwise-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = workspace::target_folder()?.join("dist").join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    let bin = folder.join("bin");
    copy(&executable.path()?, &bin.join(format!("loopwise{EXE_SUFFIX}")))?;
    // Windows has no search path in an executable, but looks beside it.
    copy_z3(&if cfg!(windows) { bin } else { bin.join(loopwise_z3_provider::BUNDLED) })?;
    fs::write(folder.join("LICENSE-Z3"), loopwise_z3_provider::LICENCE)?;
    for name in ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs", "examples"] {
        copy(&workspace::root().join(name), &folder.join(name))?;
    }
    Ok(folder)
}

/// The library has several names, and the loader asks for the one with the version in it, except
/// on macOS and Windows.
fn copy_z3(to: &Path) -> Result<()> {
    let from = loopwise_z3_provider::library_folder().map_err(Error::msg)?;
    let plain = format!("libz3.{DLL_EXTENSION}");
    let mut names = Vec::new();
    for entry in fs::read_dir(&from)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.starts_with(&plain) {
            names.push(name);
        }
    }
    names.sort();
    let name = names.get(1).or(names.first()).with_context(|| format!("no {plain} in {from:?}"))?;
    copy(&from.join(name), &to.join(name))
}

pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
        return Ok(());
    }
    fs::create_dir_all(to.parent().context("a file has a folder")?)?;
    fs::copy(from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    Ok(())
}
