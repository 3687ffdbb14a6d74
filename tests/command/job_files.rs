//! Every flag that names a file of a job, in every situation in which that file could lose or repeat bytes.

use crate::common::{BINARY, Outcome, commands, lines, primality, run, wait_until};
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

const FOREIGN: &str = "a line from someone else\n";
const SEARCH: &str = "search k*2^n+1 --for k=1..99:2 --for n=600..800 --first k --depth 3000";

/// A job that writes the file `x` under the flag. It takes long enough to be killed on the way.
struct Case {
    job: &'static str,
    flag: &'static str,
    /// Whether the file grows line by line.
    grows: bool,
}

const CASES: [Case; 7] = [
    Case { job: "test in -m mr -r 9 --seed 1", flag: "--output", grows: true },
    Case { job: "factor short", flag: "--output", grows: true },
    Case { job: SEARCH, flag: "--output", grows: true },
    Case { job: SEARCH, flag: "--composites", grows: true },
    Case { job: SEARCH, flag: "--write-factors", grows: true },
    Case { job: SEARCH, flag: "--remaining", grows: false },
    Case { job: "prove 10^100+267 --seed 1", flag: "--output", grows: false },
];

/// Each job reads the file `in`, whose first content it accepts as well as the second.
const READERS: [(&str, &str, [&str; 2]); 6] = [
    ("test --file in", "--file", ["97\n", "91\n"]),
    ("factor --file in", "--file", ["97\n", "91\n"]),
    ("search --file in", "--file", ["ABC $a\n97\n", "ABC $a\n89\n"]),
    ("test 2^89-1 -m n-1 --factors in", "--factors", ["3\n", "3\n5\n"]),
    ("prove 2^89-1 --format json --factors in", "--factors", ["3\n", "3\n5\n"]),
    ("search 2^n+1 --for n=1..9 --read-factors in", "--read-factors", ["3 | 2^3+1\n", "3 | 2^5+1\n"]),
];

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("in", &lines((0..5000).map(|offset| format!("2^500+{offset}"))));
        folder.write("short", &lines((1..150).map(|offset| (1u128 << 90) + offset)));
        folder
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn open_to_append(&self, name: &str) -> File {
        File::options().create(true).append(true).open(self.0.path().join(name)).unwrap()
    }

    fn run(&self, arguments: &str) -> Outcome {
        primality(arguments).within(&self.0).run()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(&self.0).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }

    /// The job saves only at its start, so all that it writes lies past its checkpoint.
    fn kill_early(&self, case: &Case, flags: &str) {
        let mut command = self.command(&format!("{} -j1 --checkpoint-interval 1h", case.arguments(flags)));
        let (before, mut child) = (self.read("x"), command.env("PRIMALITY_BACKEND", "portable").spawn().unwrap());
        let has_checkpoint = || ["x", "out"].iter().any(|name| !self.read(&format!("{name}.checkpoint")).is_empty());
        wait_until(|| {
            has_checkpoint() && (!case.grows || self.read("x") != before) || child.try_wait().unwrap().is_some()
        });
        child.kill().unwrap();
        child.wait().unwrap();
    }

    #[track_caller]
    fn assert_holds_foreign_line(&self) {
        assert!(["x", "x.~1~", "x.~2~"].iter().any(|name| self.read(name).contains(FOREIGN)));
    }
}

impl Case {
    fn arguments(&self, flags: &str) -> String {
        let output = if self.flag == "--output" { "" } else { "-o out" };
        format!("{} {} x {output} {flags}", self.job, self.flag)
    }

    fn is_beside_results(&self) -> bool {
        self.flag != "--output"
    }
}

fn another_job_appends_while_this_one_is_down(case: &Case, whole: &str) {
    let folder = Folder::new();
    if case.grows {
        folder.kill_early(case, "--append");
        folder.open_to_append("x").write_all(FOREIGN.as_bytes()).unwrap();
        let resumed = folder.run(&case.arguments("--append --resume"));
        folder.assert_holds_foreign_line();
        // Only a kill in the middle of a write leaves any doubt about whose the line is.
        assert!(folder.read("x").contains(FOREIGN) || resumed.err.contains("no record"), "{resumed:?}");
        assert!(folder.read("x").replacen(FOREIGN, "", 1) == whole);
        assert!(folder.run(&case.arguments("--append --resume")).err.contains("already finished"));
    }
}

fn the_file_is_replaced_while_the_job_is_down(case: &Case, whole: &str) {
    let folder = Folder::new();
    folder.kill_early(case, "");
    folder.write("x", FOREIGN);
    assert!(folder.run(&case.arguments("--resume")).err.contains("x.~1~"));
    folder.assert_holds_foreign_line();
    assert!(folder.read("x") == whole);
}

fn an_appending_job_is_started_again(case: &Case, whole: &str) {
    let folder = Folder::new();
    if case.grows {
        folder.write("x", FOREIGN);
        folder.kill_early(case, "--append");
        let is_unfinished = ["x", "out"].iter().any(|name| !folder.read(&format!("{name}.checkpoint")).is_empty());
        folder.run(&case.arguments(if is_unfinished { "--append" } else { "--append --resume" })).ok();
        assert!(folder.read("x") == FOREIGN.to_owned() + whole);
    }
}

fn the_file_of_a_finished_job_is_missing(case: &Case, whole: &str) {
    let folder = Folder::new();
    let flags = if case.job == SEARCH { "--append --resume" } else { "--resume" };
    folder.run(&case.arguments(flags)).ok();
    let results = folder.read("out");
    fs::remove_file(folder.0.path().join("x")).unwrap();
    assert!(!folder.run(&case.arguments(flags)).err.contains("already finished"));
    assert!(folder.read("x") == whole && folder.read("out") == results);
}

fn the_file_is_also_another_file_of_the_job(case: &Case, _: &str) {
    let folder = Folder::new();
    if case.is_beside_results() {
        folder.write("x", FOREIGN);
        let mut command = folder.command(&format!("{} {} x", case.job, case.flag));
        assert_eq!(command.stdout(folder.open_to_append("x")).status().unwrap().code(), Some(2));
        assert_eq!(folder.read("x"), FOREIGN);
        for name in
            ["./out", "out.checkpoint", "out.progress", ".out.finished", "out.checkpoint.draft", "out.primality-draft"]
        {
            folder.run(&format!("{} {} {name} -o out", case.job, case.flag)).refused("output");
        }
    }
}

fn the_reader_of_the_results_goes_away(case: &Case, _: &str) {
    let folder = Folder::new();
    if case.is_beside_results() {
        let mut command = folder.command(&format!("{} {} x", case.job, case.flag));
        let (_, closed_pipe) = std::io::pipe().unwrap();
        let output = command.stdout(closed_pipe).stderr(Stdio::piped()).output().unwrap();
        assert!(String::from_utf8(output.stderr).unwrap().contains("before the search ended, so x"));
        assert_eq!(output.status.code(), Some(if case.flag == "--composites" { 0 } else { 2 }));
    }
}

#[test]
fn no_file_of_a_job_loses_or_repeats_bytes_in_any_situation() {
    let situations: [fn(&Case, &str); 6] = [
        another_job_appends_while_this_one_is_down,
        the_file_is_replaced_while_the_job_is_down,
        an_appending_job_is_started_again,
        the_file_of_a_finished_job_is_missing,
        the_file_is_also_another_file_of_the_job,
        the_reader_of_the_results_goes_away,
    ];
    for case in &CASES {
        println!("{}", case.arguments(""));
        let folder = Folder::new();
        folder.run(&case.arguments("")).ok();
        let whole = folder.read("x");
        assert!(!whole.is_empty());
        situations.iter().for_each(|situation| situation(case, &whole));
    }
}

#[test]
fn a_job_whose_input_has_changed_is_another_job() {
    for (job, _, [first, second]) in READERS {
        let (folder, arguments) = (Folder::new(), format!("{job} -o x --resume"));
        folder.write("in", first);
        folder.run(&arguments);
        assert!(folder.run(&arguments).err.contains("already finished"), "{job}");
        folder.write("in", second);
        assert!(folder.run(&arguments).err.contains("x.~1~"), "{job}");
        folder.run(&format!("{job} -o in")).refused("also an input");
        assert_eq!(folder.read("in"), second);
    }
}

#[test]
fn the_tables_have_every_flag_that_names_a_file_of_a_resumable_job() {
    for help in
        commands().iter().map(|name| run(&format!("{name} --help")).out).filter(|help| help.contains("--resume"))
    {
        let words: Vec<&str> = help.split_whitespace().collect();
        for flag in words.windows(2).filter(|pair| pair[1] == "<FILE>").map(|pair| pair[0]) {
            assert!(CASES.iter().any(|case| case.flag == flag) || READERS.iter().any(|job| job.1 == flag), "{flag}");
        }
    }
}

#[test]
fn an_appended_search_counts_on_from_the_last_index() {
    let folder = Folder::new();
    folder.write("x", "# primes\n");
    for range in ["1..10", "11..20", "21..30"] {
        folder.run(&format!("search n --for n={range} --print index,n -o x --append --resume")).ok();
    }
    assert_eq!(folder.read("x"), "# primes\n".to_owned() + &run("search n --for n=1..30 --print index,n").ok());
}

#[test]
fn an_appended_report_has_one_header() {
    for command in ["audit in", "compare 97 -m mr", "factor 91"] {
        let folder = Folder::new();
        folder.write("in", "DH Parameters: (2048 bit)\nGROUP: dh_2048_224\n");
        (0..2).for_each(|_| drop(folder.run(&format!("{command} --format csv -o x --append")).ok()));
        assert_eq!(folder.read("x").lines().count(), 3, "{command}");
    }
}

/// Each sample was left by a killed run, with lines past its checkpoint.
#[test]
fn killed_runs_of_each_format_resume_to_the_same_bytes() {
    let search = "search k*2^n+1 --for k=3,5 --for n=34000..34069 --first k --depth 30 --composites c --write-factors f \
                  --remaining r";
    let searches = ["search-checkpoint-3-side-files", "search-checkpoint-5"];
    for (job, samples) in [(search, &searches[..]), ("test 4 5 2^4423-1 --append", &["test-checkpoint-4"])] {
        let (unbroken, arguments) = (Folder::new(), format!("{job} -o out --resume"));
        if job.starts_with("test") {
            unbroken.run("test 97 -o out").ok();
        }
        unbroken.run(&arguments).ok();
        for sample in samples {
            let resumed = Folder::new();
            for entry in fs::read_dir(Path::new("tests/samples").join(sample)).unwrap().map(Result::unwrap) {
                fs::copy(entry.path(), resumed.0.path().join(entry.file_name())).unwrap();
            }
            assert!(
                !job.starts_with("test") || resumed.run("test 97 -o out --resume").err.contains("already finished")
            );
            let outcome = resumed.run(&arguments);
            assert!(outcome.status == 0 && !outcome.err.contains("earlier run"), "{outcome:?}");
            assert!(["out", "c", "f", "r"].iter().all(|name| resumed.read(name) == unbroken.read(name)), "{sample}");
        }
    }
}
