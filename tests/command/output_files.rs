//! The rules for output files, for every command that has `-o`.

use crate::common::{BINARY, Outcome, commands, kill_when, lines, primality, run, wait_until};
use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

/// What `audit` reads.
const GROUP: &str = "DH Parameters: (2048 bit)\nGROUP: dh_2048_224\n";
const OLD: &str = "results that took a month\n";

struct Job {
    quick: &'static str,
    /// The same command with other results.
    other: &'static str,
    /// It has no result for minutes at least.
    slow: Option<&'static str>,
    /// It is refused after its arguments are parsed.
    refused: Option<&'static str>,
    resumes: bool,
}

const fn job(quick: &'static str, other: &'static str, slow: &'static str, refused: &'static str) -> Job {
    const fn some(text: &'static str) -> Option<&'static str> {
        if text.is_empty() { None } else { Some(text) }
    }
    Job { quick, other, slow: some(slow), refused: some(refused), resumes: false }
}

const JOBS: [Job; 15] = [
    Job { resumes: true, ..job("test 97 91", "test 101", "test 2^82589933-1", "test -f binary") },
    Job {
        resumes: true,
        ..job("search n --for n=1..9", "search n --for n=10..19", "search 2^n-1 --for n=82589933", "search n --for k=1")
    },
    Job {
        resumes: true,
        ..job("prove 10^30+57 --seed 1", "prove 10^40+121", "prove 10^2999+1887", "prove 2^524288+21")
    },
    Job { resumes: true, ..job("factor 91", "factor 93", "factor 2^1277-1", "factor -f binary") },
    job("generate --bits 64 --seed 1", "generate --bits 65", "generate --bits 90000", "generate --bits 1"),
    job("audit", "audit --format jsonl", "", "audit binary"),
    job("list 30", "list 40", "list 10^20000 10^20000+10^6", "list 9 1"),
    job("count 30", "count 40", "count -m sieve 1e16", "count 9 1"),
    job("nth 5", "nth 6", "nth 4e17", ""),
    job("next 30", "next 40", "next 10^20000", ""),
    job("prev 30", "prev 40", "prev 10^20000", "prev 2"),
    job("explain 97", "explain 91", "explain 2^82589933-1", "explain 19 -m pepin"),
    job("liars 91", "liars 561", "liars 2^1398269-1", "liars 91 --list -m aks"),
    job("pseudoprimes 400", "pseudoprimes 600", "pseudoprimes 1e17 --count", "pseudoprimes 9 -m aks"),
    job("compare 97 -m mr", "compare 91 -m mr", "compare 2^1398269-1 -m prp --timeout 1h", ""),
];

fn folder_with_results() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out"), OLD).unwrap();
    fs::write(folder.path().join("binary"), [0, 1, 2, 0, 255, 0, 0, 9]).unwrap();
    folder
}

fn to_out(arguments: &str, folder: &TempDir) -> Outcome {
    primality(&format!("{arguments} -o out")).input(GROUP).within(folder).run()
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

/// Each file with its bytes.
fn files(folder: &TempDir) -> Vec<(String, Vec<u8>)> {
    let file = |entry: fs::DirEntry| Some((entry.file_name().into_string().unwrap(), fs::read(entry.path()).ok()?));
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().filter_map(|entry| file(entry.unwrap())).collect();
    files.sort();
    files
}

/// A run that has claimed its output, until it is dropped.
struct Running(Child);

impl Running {
    fn new(arguments: &str, folder: &TempDir) -> Self {
        let start = || {
            let mut command = Command::new(BINARY);
            command.args(arguments.split(' ')).args(["-o", "out"]).current_dir(folder);
            command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
        };
        let is_locked = |name: &str| match fs::File::options().write(true).open(folder.path().join(name)) {
            Ok(file) => !cfg!(windows) && file.try_lock().is_err(),
            Err(error) => error.kind() != std::io::ErrorKind::NotFound,
        };
        let mut running = Self(start());
        wait_until(|| {
            // The look at the lock may itself have turned the run away.
            if running.0.try_wait().unwrap().is_some() {
                running.0 = start();
            }
            is_locked("out") || is_locked("out.primality-draft")
        });
        running
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// What a killed `test` leaves.
fn leave_unfinished_job(folder: &Path) {
    for name in ["out", "out.checkpoint"] {
        fs::copy(Path::new("tests/samples/test-checkpoint-2").join(name), folder.join(name)).unwrap();
    }
    fs::copy("tests/samples/number-checkpoint-2.progress", folder.join("out.progress")).unwrap();
}

fn the_next_job_sets_finished_results_aside(job: &Job) {
    let folder = folder_with_results();
    assert!(to_out(&format!("{} --resume", job.quick), &folder).err.contains("out.~1~"));
    let first = read(&folder, "out");
    let next = to_out(&format!("{} --resume", job.other), &folder);
    assert!(next.status == 0 && next.err.contains("out.~2~"), "{next:?}");
    assert!(read(&folder, "out.~1~") == OLD && read(&folder, "out.~2~") == first && read(&folder, "out") != first);
}

fn a_finished_job_is_not_done_again(job: &Job) {
    let folder = folder_with_results();
    let first = to_out(job.quick, &folder);
    let before = files(&folder);
    let again = to_out(&format!("{} --resume", job.quick), &folder);
    assert!(again.err.contains("already finished") && (again.status, again.out) == (first.status, first.out));
    assert!(files(&folder) == before);
}

fn a_folder_that_takes_no_checkpoint_stops_a_resumed_job(job: &Job) {
    let folder = folder_with_results();
    // Permissions would not stop the superuser.
    fs::create_dir(folder.path().join("out.checkpoint.draft")).unwrap();
    let before = files(&folder);
    to_out(&format!("{} --resume", job.quick), &folder).refused("cannot write");
    assert!(files(&folder) == before);
}

fn forgetting_to_resume_sets_the_work_aside(job: &Job) {
    let folder = tempfile::tempdir().unwrap();
    leave_unfinished_job(folder.path());
    let before = files(&folder);
    let outcome = to_out(job.quick, &folder);
    assert!(outcome.status == 0 && outcome.err.contains("-o out.~1~ --resume"), "{outcome:?}");
    for (name, bytes) in before {
        assert!(read(&folder, &name.replace("out", "out.~1~")).as_bytes() == bytes);
    }
    assert!(!folder.path().join("out.checkpoint").exists() && !folder.path().join("out.progress").exists());
}

/// The results of `test` and `search` come as lines, so these start by making way for them.
fn an_interrupted_run_keeps_the_old_results(job: &Job) {
    let (folder, Some(slow)) = (folder_with_results(), job.slow) else { return };
    let running = Running::new(&format!("{slow}{}", if job.resumes { " --resume" } else { "" }), &folder);
    wait_until(|| !job.resumes || folder.path().join("out.~1~").exists());
    drop(running);
    assert_eq!(read(&folder, if job.resumes { "out.~1~" } else { "out" }), OLD);
}

fn a_refused_run_changes_nothing(job: &Job) {
    let (folder, Some(refused)) = (folder_with_results(), job.refused) else { return };
    let before = files(&folder);
    assert_eq!(to_out(refused, &folder).status, 2);
    assert!(files(&folder) == before);
}

fn a_second_run_is_refused(job: &Job) {
    for folder in [folder_with_results(), tempfile::tempdir().unwrap()] {
        let _running = Running::new("count -m sieve 1e16 -j1", &folder);
        let before = files(&folder);
        to_out(job.quick, &folder).refused("another run is writing out");
        assert!(files(&folder) == before);
    }
    let (folder, Some(slow)) = (tempfile::tempdir().unwrap(), job.slow) else { return };
    let _running = Running::new(slow, &folder);
    to_out("count 30", &folder).refused("another run is writing out");
}

fn a_plain_run_overwrites_finished_results_and_another_appends(job: &Job) {
    let folder = folder_with_results();
    to_out(job.other, &folder).ok();
    to_out(job.quick, &folder).ok();
    let first = read(&folder, "out");
    assert!(!folder.path().join("out.~1~").exists() && !folder.path().join("out.primality-draft").exists());
    assert!(job.quick.starts_with("compare") || first == primality(job.quick).input(GROUP).run().out);
    if !job.quick.starts_with("prove") {
        to_out(&format!("{} --append", job.other), &folder).ok();
        assert!(read(&folder, "out").strip_prefix(&first).is_some_and(|more| !more.is_empty()));
    }
}

#[test]
fn no_command_destroys_results_in_any_situation() {
    let of_all: [fn(&Job); 5] = [
        forgetting_to_resume_sets_the_work_aside,
        an_interrupted_run_keeps_the_old_results,
        a_refused_run_changes_nothing,
        a_second_run_is_refused,
        a_plain_run_overwrites_finished_results_and_another_appends,
    ];
    let of_resumable: [fn(&Job); 3] = [
        the_next_job_sets_finished_results_aside,
        a_finished_job_is_not_done_again,
        a_folder_that_takes_no_checkpoint_stops_a_resumed_job,
    ];
    for job in &JOBS {
        println!("{}", job.quick);
        of_all.iter().chain(of_resumable.iter().filter(|_| job.resumes)).for_each(|situation| situation(job));
    }
}

#[test]
fn the_table_has_every_command_with_an_output_file() {
    let mut with_output = commands();
    with_output.retain(|name| run(&format!("{name} --help")).out.contains("--output"));
    let mut in_table: Vec<&str> = JOBS.iter().map(|job| job.quick.split(' ').next().unwrap()).collect();
    with_output.sort();
    in_table.sort();
    assert_eq!(with_output, in_table);
}

#[test]
fn a_finished_job_exits_as_it_did() {
    for (arguments, status) in
        [("test 91 --check", 1), ("test 97 13A", 2), ("test 10^30+57 -m sieve", 3), ("prove 91", 1)]
    {
        let folder = tempfile::tempdir().unwrap();
        let [first, again] = [(); 2].map(|()| to_out(&format!("{arguments} --resume"), &folder));
        assert!(again.err.contains("already finished"), "{again:?}");
        assert_eq!([first.status, again.status], [status; 2]);
    }
}

#[test]
fn a_stream_is_told_from_that_of_a_finished_job() {
    let folder = tempfile::tempdir().unwrap();
    let test = |input: String| {
        let err = primality("test -o out --resume").within(&folder).input(input.clone()).run().err;
        assert!(read(&folder, "out") == primality("test").input(input).run().out);
        err
    };
    assert_eq!(test(lines(1..=9000)), "");
    assert!(test(lines(1..=9000)).contains("already finished"));
    for (number, input) in
        [lines(1..=9001), lines(1..=8999), lines((1..=8998).chain([7])), lines(5..=9)].into_iter().enumerate()
    {
        assert!(test(input).contains(&format!("out.~{}~", number + 1)));
    }
}

#[test]
fn appended_jobs_resume_and_are_each_done_once() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out"), "no line end").unwrap();
    let jobs = ["search k*2^1500+1 --for k=1..40001:2", "test 97", "search n --for n=1..9"];
    let appending = jobs.map(|job| format!("{job} -o out --append --resume"));
    kill_when(&appending[0], folder.path(), || read(&folder, "out").lines().count() > 3);
    for arguments in appending.iter().chain(&appending) {
        primality(arguments).within(&folder).run().ok();
    }
    assert_eq!(read(&folder, "out"), "no line end\n".to_owned() + &jobs.map(|job| run(job).ok()).concat());
}

#[test]
fn an_appended_table_has_one_header() {
    let folder = tempfile::tempdir().unwrap();
    ["97", "91"].iter().for_each(|n| drop(to_out(&format!("test {n} --format csv --append"), &folder).ok()));
    assert_eq!(read(&folder, "out"), run("test 97 91 --format csv").ok());
}

#[test]
fn work_that_was_set_aside_carries_on_under_its_new_name() {
    let folder = tempfile::tempdir().unwrap();
    leave_unfinished_job(folder.path());
    to_out("count 30", &folder).ok();
    let input = "ABC $a+$b // {number_primes,$a,1}\n4 1\n6 2\n4 3\n6 1\n";
    primality("test -o out.~1~ --resume").within(&folder).input(input).run().ok();
    assert_eq!(read(&folder, "out.~1~"), "4+1: prime\n6+2: composite (divisible by 2)\n6+1: prime\n");
}

#[test]
fn a_number_that_saved_its_state_before_its_timeout_gets_another_turn() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "test 2^1398269-1 -m lucas-lehmer --timeout 1s --checkpoint-interval 1ms --resume";
    wait_until(|| {
        to_out(arguments, &folder).status == 3 && folder.path().join("out.progress").exists() || {
            fs::remove_file(folder.path().join("out")).unwrap();
            false
        }
    });
    let again = to_out(arguments, &folder);
    assert!(again.status == 3 && !again.err.contains("already finished"), "{again:?}");
    assert!(folder.path().join("out.progress").exists() && !folder.path().join("out.~1~.progress").exists());
}

#[cfg(unix)]
#[test]
fn a_whole_result_is_written_through_a_link_and_keeps_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("target");
    symlink("target", folder.path().join("out")).unwrap();
    to_out("count 30", &folder).ok();
    fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
    to_out("count 40", &folder).ok();
    assert_eq!(
        (read(&folder, "target"), target.metadata().unwrap().permissions().mode() & 0o777),
        ("12\n".into(), 0o640)
    );
    to_out("test 97 --resume", &folder).ok();
    assert_eq!([read(&folder, "out.~1~"), read(&folder, "target")], ["12\n", "97: prime\n"]);
}

#[test]
fn the_samples_of_the_newest_formats_open() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out", "out.checkpoint", ".out.finished"] {
        fs::copy(Path::new("tests/samples/test-checkpoint-3").join(name), folder.path().join(name)).unwrap();
    }
    assert!(to_out("test 97 --append --resume", &folder).err.contains("already finished"));
    primality("test -o out --append --resume").within(&folder).input("4\n5\n6\n").run().ok();
    assert_eq!(read(&folder, "out"), run("test 97 4 5 6").ok());
}

#[test]
fn a_whole_result_takes_the_place_of_the_old_file_and_is_not_copied_into_it() {
    let folder = folder_with_results();
    fs::hard_link(folder.path().join("out"), folder.path().join("old")).unwrap();
    to_out("count 30", &folder).ok();
    assert_eq!([read(&folder, "out"), read(&folder, "old")], ["10\n", OLD]);
}

#[test]
fn the_null_device_is_written_as_a_stream() {
    let (folder, device) = (tempfile::tempdir().unwrap(), if cfg!(windows) { "NUL" } else { "/dev/null" });
    for command in ["test 97", "count 30", "generate --bits 20"] {
        assert_eq!(primality(&format!("{command} -o {device}")).within(&folder).run().ok(), "");
    }
    assert!(files(&folder).is_empty());
}
