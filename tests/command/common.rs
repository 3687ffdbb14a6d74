//! Drives the real binary.

use std::path::Path;
use std::time::Duration;

pub const BINARY: &str = env!("CARGO_BIN_EXE_primality");

/// Only a CPU with AVX-512 has a back end between its best and the portable one. Emulation is slow, and is
/// there for the back end that no other run has.
pub fn backends() -> &'static [&'static str] {
    match std::env::var_os("PRIMALITY_TEST_RUNNER") {
        Some(runner) if runner.to_string_lossy().starts_with("qemu") => &["auto"],
        #[cfg(target_arch = "x86_64")]
        _ if is_x86_feature_detected!("avx512f") => &["auto", "avx2", "portable"],
        _ => &["auto", "portable"],
    }
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn records(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.out
    }

    /// Checks for status 2, no results, and a message with these words.
    #[track_caller]
    pub fn refused(&self, words: &str) {
        assert!(self.status == 2 && self.out.is_empty() && self.err.contains(words), "wanted {words:?}: {self:?}");
    }
}

pub struct Run(assert_cmd::Command);

/// The arguments are split at blanks.
pub fn primality(arguments: &str) -> Run {
    // Under emulation, the binary is started through a runner.
    let runner = std::env::var("PRIMALITY_TEST_RUNNER").unwrap_or_default();
    let mut words = runner.split_whitespace().chain([BINARY]);
    let mut command = assert_cmd::Command::new(words.next().unwrap());
    command.args(words);
    // The limit only turns a hang into a failure.
    command
        .args(arguments.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .timeout(Duration::from_secs(600));
    Run(command)
}

/// A command line as `cmd.exe` takes it apart, with the binary on the path.
#[cfg(windows)]
pub fn in_cmd(line: &str) -> Run {
    let mut command = std::process::Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/c {line}"));
    command.env("PATH", std::path::absolute(BINARY).unwrap().parent().unwrap());
    Run(command.into())
}

pub fn run(arguments: &str) -> Outcome {
    primality(arguments).run()
}

impl Run {
    pub fn arg(mut self, argument: impl AsRef<std::ffi::OsStr>) -> Self {
        self.0.arg(argument);
        self
    }

    pub fn backend(mut self, backend: &str) -> Self {
        self.0.env("PRIMALITY_BACKEND", backend);
        self
    }

    /// The width that help is wrapped to.
    pub fn columns(mut self, width: usize) -> Self {
        self.0.env("COLUMNS", width.to_string());
        self
    }

    pub fn within(mut self, folder: impl AsRef<Path>) -> Self {
        self.0.current_dir(folder);
        self
    }

    pub fn input(mut self, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.write_stdin(bytes);
        self
    }

    pub fn run(mut self) -> Outcome {
        let output = self.0.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }
}

pub fn lines(numbers: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    numbers.into_iter().map(|number| format!("{number}\n")).collect()
}

/// Polls until `ready`, which must come about.
#[track_caller]
pub fn wait_until(mut ready: impl FnMut() -> bool) {
    for _ in 0..30_000 {
        if ready() {
            return;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("it never happened");
}

/// Starts a run that saves at every step, on the slowest back end, and kills it once `ready` holds.
pub fn kill_when(arguments: &str, folder: &Path, ready: impl FnMut() -> bool) {
    let mut command = std::process::Command::new(BINARY);
    command.args(arguments.split(' ')).args(["--checkpoint-interval", "1ns"]).current_dir(folder);
    let mut child = command.env("PRIMALITY_BACKEND", "portable").stderr(std::process::Stdio::null()).spawn().unwrap();
    wait_until(ready);
    child.kill().unwrap();
    child.wait().unwrap();
}

/// The names in a folder, but for the hidden record of finished jobs.
pub fn visible_files(folder: impl AsRef<Path>) -> Vec<String> {
    let names = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| !(name.starts_with('.') && name.ends_with(".finished"))).collect()
}

/// The names that the top-level help lists.
pub fn commands() -> Vec<String> {
    let help = run("--help").ok();
    let rows = help.lines().take_while(|&line| line != "Options:").filter_map(|line| line.strip_prefix("  "));
    rows.filter_map(|row| row.split(' ').next()).filter(|name| !name.is_empty()).map(String::from).collect()
}
