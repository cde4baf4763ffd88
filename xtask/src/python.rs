//! The scripts in `xtask/python`, with their packages in a virtual environment under `target/`.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{process, workspace};

/// FAISS as its makers publish it.
pub(crate) const FAISS: &[&str] = &["faiss-cpu==1.16.1", "numpy"];

/// A command that runs the script `name`, once `packages` are installed.
pub(crate) fn script(name: &str, packages: &[&str]) -> Result<Command> {
    let environment = workspace::root().join("target/faiss-venv");
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        process::run(Command::new("python3").args(["-m", "venv"]).arg(&environment))
            .context("install Python 3 with its module venv")?;
    }
    process::run(Command::new(&python).args(["-m", "pip", "install", "--quiet"]).args(packages))?;
    let mut command = Command::new(python);
    command.arg(workspace::root().join("xtask/python").join(name));
    Ok(command)
}
