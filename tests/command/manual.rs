//! The examples in the docs, the help, the manual page and the completions.

use crate::common::{Run, commands, run};
use std::fs;

fn pages() -> impl Iterator<Item = String> {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain(["README.md".into()]);
    paths.map(|path| fs::read_to_string(path).unwrap().replace("\r\n", "\n"))
}

#[cfg(not(windows))]
fn as_typed(arguments: &str) -> Run {
    shlex::split(arguments).unwrap().iter().fold(crate::common::primality(""), |run, word| run.arg(word))
}

#[cfg(windows)]
fn as_typed(arguments: &str) -> Run {
    crate::common::in_cmd(&format!("primality {arguments}"))
}

/// Windows writes paths with backslashes.
fn with_slashes(text: &str) -> String {
    text.replace(std::path::MAIN_SEPARATOR, "/")
}

/// Runs each `$` line in a `console` block. What follows it is its messages, then its results.
#[test]
fn the_examples_in_the_docs_are_true() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    for path in fs::read_dir("data").unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        fs::copy(&path, folder.path().join(&path)).unwrap();
    }
    let mut count = 0;
    for text in pages() {
        let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
        for example in blocks.flat_map(|block| block.split("\n$ primality ").skip(1)) {
            let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
            let outcome = as_typed(command).within(&folder).run();
            let printed = with_slashes(&(outcome.err + &outcome.out));
            assert_eq!(printed.trim_end(), with_slashes(expected), "{command}");
            count += 1;
        }
    }
    assert!(count > 20);
}

/// `cmd.exe` drops a `^` outside double quotes and has no comments, and bash expands a `!` inside double quotes.
#[test]
fn the_examples_are_quoted_for_every_shell() {
    let helps = commands().into_iter().chain([String::new()]).map(|command| run(&format!("{command} --help")).ok());
    let text: String = pages().chain(helps).collect();
    let lines = text.lines().map(|line| line.trim_start_matches(['$', ' ']));
    let examples: Vec<&str> = lines.filter(|line| line.starts_with("primality ")).collect();
    for example in &examples {
        for (index, part) in example.split('"').enumerate() {
            let is_safe =
                if index % 2 == 1 { !part.contains('!') } else { !part.contains('^') && !part.contains(" # ") };
            assert!(is_safe, "{example}");
        }
    }
    assert!(examples.len() > 100);
}

#[test]
fn every_command_has_short_help_with_examples_and_is_in_the_manual() {
    let (commands, page, script) = (commands(), run("man").ok(), run("completions fish").ok());
    assert_eq!(commands.len(), 18);
    for command in commands {
        let help = run(&format!("{command} -h")).ok();
        assert!(help.lines().count() <= 70, "{help}");
        assert!(help.split_once("\nExamples:\n").unwrap().1.lines().all(|line| line.contains("primality ")), "{help}");
        assert!(page.contains(&format!(".SH {}\n", command.to_uppercase())) && script.contains(&command));
    }
}

#[test]
fn a_number_in_the_place_of_a_command_is_tested() {
    for arguments in ["97 91", "-7", "M127 --format jsonl", "91 --check", "13A"] {
        assert_eq!(run(arguments), run(&format!("test {arguments}")));
    }
    run("tset 97").refused("unrecognized subcommand");
}

#[test]
fn the_manual_shows_the_cluster_scripts_as_they_are() {
    let read = |path: &str| fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    for script in ["docs/cluster/sieve.sh", "docs/cluster/test.sh"] {
        assert!(read("docs/searching.md").contains(&read(script)), "{script}");
    }
}

#[test]
fn the_start_of_a_range_is_the_end_that_may_be_left_out() {
    for command in ["list", "count", "pseudoprimes"] {
        let help = run(&format!("{command} --help")).ok();
        assert!(help.contains("[FROM] TO") && !help.contains("<FROM>"), "{help}");
        assert_eq!(run(&format!("{command} 400")).ok(), run(&format!("{command} -- -5 400")).ok());
        run(command).refused("give TO");
    }
}
