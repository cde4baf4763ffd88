//! Sets up, starts and stops a Gitea of our own.

use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::client::{Client, USER};
use crate::process;

/// How long anything may take. It is generous, as the machine may be busy.
pub(super) const PATIENCE: Duration = Duration::from_secs(180);

/// Finds `gitea` on the `PATH`.
pub(super) fn find() -> Result<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&path).map(|folder| folder.join("gitea")).find(|it| it.is_file()).context(
        "gitea is not on the PATH. Install it from conda-forge:\n      \
         micromamba create -y -p \"$PWD/target/gitea\" -c conda-forge gitea=1.25\n      \
         export PATH=\"$PWD/target/gitea/bin:$PATH\"",
    )
}

/// Repeats `attempt` until it gives a value or an error.
pub(super) fn poll<T>(goal: &str, mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        if let Some(value) = attempt()? {
            return Ok(value);
        }
        thread::sleep(Duration::from_millis(100));
    }
    bail!("waited {PATIENCE:?} in vain for {goal}")
}

/// Whether Gitea runs with its Bleve indexes.
#[derive(Clone, Copy)]
pub(super) enum Indexers {
    On,
    Off,
}

/// A folder with Gitea's program, settings, database and indexes.
pub(super) struct Installation {
    home: PathBuf,
    /// The user and group that Gitea runs as, if we are root.
    owner: Option<(u32, u32)>,
    token: String,
}

impl Installation {
    /// Sets Gitea up in the empty folder `home`, with one user.
    pub(super) fn new(program: &Path, home: &Path) -> Result<Self> {
        let is_root = fs::metadata(home)?.uid() == 0;
        let owner = if is_root { Some((id_of_nobody("-u")?, id_of_nobody("-g")?)) } else { None };
        let mut installation = Self { home: home.to_owned(), owner, token: String::new() };
        installation.hand_over(home)?;
        // The original may be in a folder that only root can enter.
        fs::copy(program, home.join("gitea")).context("cannot copy gitea")?;
        installation.hand_over(&home.join("gitea"))?;
        installation.configure(Indexers::Off)?;
        installation.run("migrate")?;
        installation.run(&format!(
            "admin user create --username {USER} --email {USER}@example.invalid \
             --random-password --must-change-password=false"
        ))?;
        let token = installation.run(&format!(
            "admin user generate-access-token --username {USER} --scopes all --raw"
        ))?;
        installation.token = token.trim().to_owned();
        Ok(installation)
    }

    /// Starts Gitea, and waits until it answers.
    pub(super) fn start(&self, indexers: Indexers) -> Result<Server> {
        let port = self.configure(indexers)?;
        let log_path = self.home.join("gitea.log");
        let log = File::create(&log_path)?;
        let mut command = self.command("web");
        command.stdout(log.try_clone()?).stderr(log);
        let child = command.spawn().context("cannot start gitea")?;
        let mut server = Server { child, client: Client::new(port, &self.token) };
        poll("Gitea to start", || {
            let log = String::from_utf8_lossy(&fs::read(&log_path)?).into_owned();
            if let Some(status) = server.child.try_wait()? {
                bail!("Gitea did not start ({status}): {}", log.lines().last().unwrap_or_default());
            }
            // It opens its indexes in the background, and only its log tells when they are ready.
            let awaited: &[_] = match indexers {
                Indexers::On => &[LISTENING, ISSUES_READY, CODE_READY],
                Indexers::Off => &[LISTENING, ISSUES_READY],
            };
            Ok(awaited.iter().all(|line| log.contains(line)).then_some(()))
        })?;
        Ok(server)
    }

    /// Writes the settings, with a port that is free, and returns that port.
    fn configure(&self, indexers: Indexers) -> Result<u16> {
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port();
        let (issue_indexer, code_indexer) = match indexers {
            Indexers::On => ("bleve", "true"),
            Indexers::Off => ("db", "false"),
        };
        let settings = include_str!("app.ini")
            .replace("{port}", &port.to_string())
            .replace("{issue_indexer}", issue_indexer)
            .replace("{code_indexer}", code_indexer);
        let path = self.home.join("app.ini");
        fs::write(&path, settings)?;
        self.hand_over(&path)?;
        Ok(port)
    }

    /// Gives `path` to the user that Gitea runs as.
    fn hand_over(&self, path: &Path) -> Result<()> {
        let Some((user, group)) = self.owner else { return Ok(()) };
        chown(path, Some(user), Some(group))
            .with_context(|| format!("cannot change the owner of {}", path.display()))
    }

    fn run(&self, arguments: &str) -> Result<String> {
        Ok(String::from_utf8(process::run(&mut self.command(arguments))?)?)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(self.home.join("gitea"));
        command.arg("--work-path").arg(&self.home).arg("--config").arg(self.home.join("app.ini"));
        command.args(arguments.split(' ')).current_dir(&self.home).stdin(Stdio::null());
        // Proxies and the caller's own Gitea settings must not reach it. It needs PATH for git.
        command.env_clear().env("HOME", &self.home).env("USER", USER);
        command.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        if let Some((user, group)) = self.owner {
            command.uid(user).gid(group);
        }
        command
    }
}

const LISTENING: &str = "Starting new Web server";
const ISSUES_READY: &str = "Issue Indexer Initialization took";
const CODE_READY: &str = "Repository Indexer Initialization took";

fn id_of_nobody(flag: &str) -> Result<u32> {
    let printed = process::run(Command::new("id").args([flag, "nobody"]))?;
    Ok(String::from_utf8(printed)?.trim().parse()?)
}

/// A running Gitea. Dropping it kills it.
pub(super) struct Server {
    child: Child,
    pub(super) client: Client,
}

impl Server {
    /// Stops Gitea as a service manager does, so that it closes its indexes.
    pub(super) fn stop(mut self) -> Result<()> {
        kill(Pid::from_raw(self.child.id().try_into()?), Signal::SIGTERM)?;
        let status = poll("Gitea to stop", || Ok(self.child.try_wait()?))?;
        ensure!(status.success(), "Gitea did not stop cleanly ({status})");
        Ok(())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Either it has stopped already, or the caller has an error of its own to report.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
