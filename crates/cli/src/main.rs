//! The `loopwise` executable.

mod annotate;
mod arguments;
mod batch;
mod check;
mod explain;
mod inputs;
mod render;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::arguments::{Arguments, Command};

const ERROR: u8 = 2;
/// What a shell reports for a program that `SIGPIPE` has ended.
const BROKEN_PIPE: u8 = 141;

fn main() -> ExitCode {
    run(Arguments::parse().command).unwrap_or_else(|error| {
        let kind = error.downcast_ref().map(io::Error::kind);
        if kind == Some(io::ErrorKind::BrokenPipe) {
            return BROKEN_PIPE.into();
        }
        writeln!(anstream::stderr(), "{}", render::text::failure(&format!("{error:#}"))).ok();
        ERROR.into()
    })
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Annotate(arguments) => annotate::run(&arguments),
        Command::Explain(arguments) => explain::run(&arguments),
        Command::Lsp { .. } => Ok(loopwise_server::run()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "loopwise", &mut script);
            io::stdout().write_all(&script)?;
            Ok(ExitCode::SUCCESS)
        }
        Command::Worker => loopwise_analysis::serve_as_worker(),
    }
}
