//! Packs, tests and lints the editor clients.

mod tools;

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::dist;
use crate::workspace::{self, Executable, run};

#[derive(clap::Args)]
pub(crate) struct TestArguments {
    /// Test only this client
    #[arg(value_enum)]
    only: Option<Editor>,
    /// Replace the screenshots in docs/images by those of this run
    #[arg(long)]
    screenshots: bool,
    #[command(flatten)]
    executable: Executable,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Editor {
    Neovim,
    Vscode,
}

pub(crate) fn test(arguments: &TestArguments) -> Result<()> {
    if arguments.only != Some(Editor::Vscode) {
        test_neovim(&arguments.executable.path()?)?;
    }
    if arguments.only != Some(Editor::Neovim) {
        let screenshots = test_vscode(&vsix(&arguments.executable)?)?;
        if arguments.screenshots {
            keep_screenshots(&screenshots)?;
        }
    }
    Ok(())
}

fn test_neovim(executable: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    run(Command::new(tools::neovim()?)
        .args(["--clean", "--headless", "-l", "test/editor.lua"])
        .arg(executable)
        .env("XDG_STATE_HOME", scratch.path())
        .env("LOOPWISE_CACHE_DIR", scratch.path().join("cache"))
        .current_dir(client("neovim")))
}

/// Gives the folder of the run's screenshots.
fn test_vscode(vsix: &Path) -> Result<PathBuf> {
    let screenshots = emptied(workspace::target_folder()?.join("screenshots"))?;
    run(npm(&["test"])
        .env("CODE_SERVER", tools::code_server()?)
        .env("CHROMIUM", tools::on_path("chromium")?)
        .env("VSIX", vsix)
        .env("SCREENSHOTS", &screenshots))?;
    Ok(screenshots)
}

fn keep_screenshots(folder: &Path) -> Result<()> {
    tools::debian_packages(&["pngquant"])?;
    let images = workspace::root().join("docs/images");
    fs::create_dir_all(&images)?;
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        run(Command::new("pngquant")
            .args(["--force", "--strip", "--nofs", "--output"])
            .args([images.join(entry.file_name()), entry.path()]))?;
    }
    Ok(())
}

pub(crate) fn lint() -> Result<()> {
    tools::debian_packages(&["lua-check"])?;
    run(Command::new("luacheck").args(["--quiet", "."]).current_dir(client("neovim")))?;
    install_node_modules()?;
    run(&mut npm(&["run", "lint"]))
}

/// Packs the extension for this platform, under `target/dist`.
pub(crate) fn vsix(executable: &Executable) -> Result<PathBuf> {
    let unpacked = dist::unpacked(executable)?;
    let extension = client("vscode");
    dist::copy(&unpacked, &emptied(extension.join("server"))?)?;
    let licences =
        ["LICENSE-MIT", "LICENSE-APACHE"].map(|name| fs::read_to_string(unpacked.join(name)));
    fs::write(
        extension.join("LICENSE"),
        licences.into_iter().collect::<Result<Vec<_>, _>>()?.join("\n"),
    )?;
    install_node_modules()?;
    let vsix = unpacked.with_added_extension("vsix");
    run(npm(&["run", "package", "--", "--target", &platform(), "--out"]).arg(&vsix))?;
    Ok(vsix)
}

/// This platform, as VS Code names it.
fn platform() -> String {
    let system = OS.replace("macos", "darwin").replace("windows", "win32");
    format!("{system}-{}", ARCH.replace("x86_64", "x64").replace("aarch64", "arm64"))
}

/// Installs the extension's packages, unless those of the present lock file are there.
fn install_node_modules() -> Result<()> {
    let lock = fs::read(client("vscode").join("package-lock.json"))?;
    let installed = client("vscode").join("node_modules/.installed-from");
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        run(&mut npm(&["ci", "--ignore-scripts", "--no-audit", "--no-fund"]))?;
        fs::write(installed, lock)?;
    }
    Ok(())
}

fn npm(arguments: &[&str]) -> Command {
    let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    command.arg("--loglevel=error").args(arguments).current_dir(client("vscode"));
    command
}

fn client(name: &str) -> PathBuf {
    workspace::root().join("editors").join(name)
}

fn emptied(folder: PathBuf) -> Result<PathBuf> {
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    Ok(folder)
}
