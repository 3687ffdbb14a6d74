//! What the lines of a log claim. The wordings are from the sources of PFGW, LLR, PRST, Prime95 and genefer.

use crate::input::chunk::{PrpSettings, Residue};
use crate::verdict::Method;

#[derive(Clone, Copy, PartialEq)]
pub enum Says {
    Prime,
    /// A later test may still find it composite.
    ProbablePrime,
    Composite,
    /// The number is a candidate, with no claim.
    Nothing,
    /// A line about progress or factoring. Its number is not a candidate.
    Chatter,
}

/// What follows the number, in lower case. `*` stands for any text. The first that fits counts.
const WORDINGS: [(Says, &[&str]); 5] = [
    (
        Says::Chatter,
        &[
            "*% done",
            "*% of factors tested",
            "gerbicz",
            "restarting",
            "saving",
            "checking gcd",
            "compressed",
            "certificate",
            "raw certificate",
            "interim",
            "is correct",
            "is coprime to n",
            "bit",
            ", bit",
            ", iteration",
            "iteration",
            "no factor from",
            "no factor to",
            "completed",
            "stage",
            "curve",
            "does not need",
            "ms.",
            "s.",
            "sec.",
            "has a factor: * (tf",
            "has a factor: * (p-1",
            "has a factor: * (p+1",
            "has a factor: * (ecm",
        ],
    ),
    (Says::Nothing, &["has no small factor", "is a factor of", "may be prime", "* wieferich"]),
    (
        Says::Composite,
        &[
            // PRST gives a residue here that no test of ours has.
            "is not a probable prime*",
            "is not prime because *",
            "is not prime",
            "is composite",
            "is *, but composite",
            "has factors",
            "has factor",
            "has a factor",
            "has a small factor",
            "trivially factors as",
            ", trial division found factor",
            "is zero",
            "is unity",
            ": composite",
            ": not prime",
        ],
    ),
    (Says::Prime, &["is prime", "is trivially prime", "trivially factors prime", ": prime"]),
    (
        Says::ProbablePrime,
        &[
            "is *prp!",
            "is *prp, starting frobenius test sequence",
            "is a probable prime",
            "is a fermat probable prime",
            "is a strong probable prime",
            "is a probable bpsw prime",
            "is probably prime",
            ": probable prime",
        ],
    ),
];

/// What comes directly after a verdict and before its residue. Letter case matters. Any other label
/// belongs to a power or a starting term that is not ours.
const RESIDUES: [(&str, &[Method]); 6] = [
    ("Proth RES64:", &[Method::Proth]),
    ("RES64:", &[Method::Prp]),
    ("Res64:", &[Method::LucasLehmer]),
    ("residue", &[Method::Prp]),
    ("Proth residue", &[Method::Proth]),
    ("Lucas-Lehmer residue", &[Method::LucasLehmer]),
];

/// The lines that only these programs write, and so start a log.
const BANNERS: &str = "PFGW Version|Recognized ABC|Recognized NewPGen|Primality testing |PRST version|LLR Program|\
    Starting Proth prime test|Starting Lucas Lehmer|Starting probable prime test|Starting N|Fermat probabilistic test|\
    Proth test of |Pocklington test of |Morrison test of |Morrison (LLR) test of |P-1 found a factor|\
    P+1 found a factor|ECM found a factor|Self-test |geneferg version|genefer version";

/// The beginnings of the other log lines that contain digits but no result.
const CHATTER: &str = "Using |Starting |Resuming |Restarting |Stopping |Running |Calling |Factored|Factoring |\
    Generic modular|Special modular|GWNUM|Output logging|Reading factors|Loading data|Proof |PRP|N-1|N+1|F: |GF|\
    Iter|Bit|Gerbicz|Start Gerbicz|Checking gcd|Factor #|Not enough factors|Trial |Batch |Building cert|Verifying cert|\
    Searching for|Saving|Base factorized|Base prime|Base cofactor|V1 = |U((N+1)|Candidate saved|Giving up|APRCL|\
    Setting affinity|Affinity|Worker |Waiting |Sleeping |Optimal |Assuming no|Chance of|Available memory|Stage |\
    Preallocating|Round off|Possible roundoff|Root hash|Generating |P-1 |P+1 |ECM |Sigma|Test |Torture|Timing|\
    Mersenne number primality|Optimizing for|New Mersenne|New Probable|FATAL ERROR|ERROR|Error|Warning|WARNING|\
    Command line|Copyright|ABC|NewPGen|Switching to|CPU |AMD |Intel|L1 |L2 |L3 |Prefetcher|TLBS|Sending |Getting |Got assignment|Updating |PrimeNet|URL|RESPONSE";

pub fn is_banner(text: &str) -> bool {
    BANNERS.split('|').any(|start| text.starts_with(start)) || text.starts_with("Using ") && text.contains(" FFT")
}

/// Whether a verdict stands anywhere after the first word.
pub fn has_verdict(text: &str) -> bool {
    let is_verdict =
        |(at, _): (usize, &str)| says(&text[at + 1..]).is_some_and(|it| !matches!(it.0, Says::Chatter | Says::Nothing));
    [" is ", " has "].iter().any(|verb| text.match_indices(verb).take(8).any(is_verdict))
}

/// A result may have run on from a line of progress. Prime95 repeats results when it announces or sends them.
pub fn is_chatter(text: &str) -> bool {
    let is_repeat = text.starts_with("New ") || text.starts_with("Sending ");
    (is_banner(text) || CHATTER.split('|').any(|start| text.starts_with(start))) && (is_repeat || !has_verdict(text))
}

/// Where a wording ends, if the text starts with it.
fn end_of(wording: &str, text: &str) -> Option<usize> {
    let Some((start, end)) = wording.split_once('*') else { return text.starts_with(wording).then_some(wording.len()) };
    let rest = text.strip_prefix(start)?;
    let gap = if end.is_empty() { rest.len() } else { rest.find(end)? };
    Some(start.len() + gap + end.len())
}

/// What the words after a number say, and the text after that. `None` for an unknown wording.
pub fn says(words: &str) -> Option<(Says, &str)> {
    let lower = words.to_ascii_lowercase();
    let fitting = |says: Says, wording: &&str| {
        let end = end_of(wording, &lower)?;
        let is_verdict = !matches!(says, Says::Chatter | Says::Nothing);
        // `is prime to 10` and `is not 3-PRP!` are other wordings.
        let goes_on = !wording.ends_with('!') && lower[end..].trim_start().starts_with(char::is_alphabetic);
        let is_denied = says == Says::ProbablePrime && lower[..end].contains("not");
        (!(is_denied || is_verdict && goes_on)).then_some((says, &words[end..]))
    };
    WORDINGS.iter().find_map(|(says, wordings)| wordings.iter().find_map(|wording| fitting(*says, wording)))
}

/// Whether the words after a number are a known wording, or at least speak of primality.
pub fn is_of_log(words: &str) -> bool {
    let lower = words.to_ascii_lowercase();
    let is_statement = ["is ", "has "].iter().any(|verb| lower.starts_with(verb));
    says(words).is_some()
        || is_statement && ["prime", "composite", "factor", "prp", "psp"].iter().any(|it| lower.contains(it))
}

pub fn low_bits(digits: &str) -> Option<u64> {
    u64::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 16)
}

/// The word after one of the labels, and the rest of the text.
fn after_label<'a>(text: &'a str, labels: &[&str]) -> Option<(&'a str, &'a str)> {
    let (word, rest) = labels.iter().find_map(|label| text.strip_prefix(label))?.split_once(' ')?;
    Some((word.trim_end_matches(','), rest))
}

/// The residue in the text after a verdict.
pub fn residue(after_verdict: &str) -> Option<Residue> {
    let text = after_verdict.trim_start_matches(['.', ':', ' ', '(']);
    let (base, text) = after_label(text, &["Base-", "Fermat witness ", "witness "]).unwrap_or(("3", text));
    let (residue_type, text) = after_label(text, &["Type-", "type "]).unwrap_or(("1", text));
    let (methods, rest) = RESIDUES.iter().find_map(|&(label, methods)| Some((methods, text.strip_prefix(label)?)))?;
    let rest = rest.trim_start_matches([' ', '[']);
    let digits = rest.split(|it: char| !it.is_ascii_alphanumeric()).next()?;
    let is_of_prst = rest[digits.len()..].starts_with(", time:");
    let methods: &[Method] = if is_of_prst { &[Method::Prp, Method::Proth] } else { methods };
    Some(Residue { low_bits: low_bits(digits)?, methods, settings: PrpSettings::of_result(base, residue_type)? })
}
