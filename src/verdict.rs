//! What a test found. The verdict follows from the evidence, so neither can come without the other.

use num_bigint::BigUint;

/// The answer for one number.
///
/// ```
/// assert_eq!(primality::test(&91u32.into()), primality::Verdict::Composite);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved prime.
    Prime,
    /// Passed a test that some composites may pass too.
    ProbablePrime,
    /// Proved composite.
    Composite,
    /// Below 2.
    NotPrime,
    /// The time or the method ran out.
    Undecided,
}

impl Verdict {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Prime => "prime",
            Self::ProbablePrime => "probable prime",
            Self::Composite => "composite",
            Self::NotPrime => "not prime",
            Self::Undecided => "undecided",
        }
    }

    /// Whether the number is prime or probably so.
    ///
    /// ```
    /// assert!(primality::Verdict::ProbablePrime.passed());
    /// ```
    pub fn passed(self) -> bool {
        matches!(self, Self::Prime | Self::ProbablePrime)
    }
}

/// A primality test.
///
/// ```
/// assert_eq!(primality::Method::MillerRabin.name(), "mr");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Small factors, then the quickest sound test
    Auto,
    /// Division up to the square root; proves
    Trial,
    /// Sieve of Eratosthenes, below 2^64; proves
    Sieve,
    /// Common factors with random bases; no error bound
    Gcd,
    /// Fermat; no error bound
    Fermat,
    /// Solovay-Strassen; error at most 2^-K
    SolovayStrassen,
    /// Miller-Rabin; error at most 4^-K
    MillerRabin,
    /// Every base up to 2 ln(n)^2; proves if GRH holds
    Miller,
    /// Strong Lucas with Selfridge's parameters
    Lucas,
    /// Baillie-PSW; proves below 2^64
    BailliePsw,
    /// Agrawal-Kayal-Saxena; proves, slowly
    Aks,
    /// For 2^p-1; proves
    LucasLehmer,
    /// For 2^2^k+1; proves
    Pepin,
    /// For k*2^n+1; proves
    Proth,
    /// For k*2^n-1; proves
    Llr,
    /// Elliptic curves; proves
    Ecpp,
    /// Fermat to base 3, with the residue that PFGW and LLR print; no error bound
    Prp,
    /// The factors of n - 1; proves, if 30% of it can be factored
    NMinusOne,
    /// The factors of n + 1; proves, if a third of it can be factored
    NPlusOne,
    /// A curve of genus 2; proves, slowly, up to 4 * 10^9
    AdlemanHuang,
}

impl Method {
    /// The name in `--method` and in the `method` field, and the name in prose.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Auto => ("auto", "the default method"),
            Self::Trial => ("trial", "trial division"),
            Self::Sieve => ("sieve", "sieve of Eratosthenes"),
            Self::Gcd => ("gcd", "gcd"),
            Self::Fermat => ("fermat", "Fermat"),
            Self::SolovayStrassen => ("ss", "Solovay-Strassen"),
            Self::MillerRabin => ("mr", "Miller-Rabin"),
            Self::Miller => ("miller", "Miller"),
            Self::Lucas => ("lucas", "strong Lucas"),
            Self::BailliePsw => ("bpsw", "Baillie-PSW"),
            Self::Aks => ("aks", "AKS"),
            Self::LucasLehmer => ("lucas-lehmer", "Lucas-Lehmer"),
            Self::Pepin => ("pepin", "Pepin"),
            Self::Proth => ("proth", "Proth"),
            Self::Llr => ("llr", "Lucas-Lehmer-Riesel"),
            Self::Ecpp => ("ecpp", "ECPP"),
            Self::Prp => ("prp", "Fermat"),
            Self::NMinusOne => ("n-1", "N-1"),
            Self::AdlemanHuang => ("adleman-huang", "Adleman-Huang"),
            Self::NPlusOne => ("n+1", "N+1"),
        }
    }

    /// For a method that takes only numbers of one form.
    pub(crate) fn form_needed(self) -> Option<&'static str> {
        match self {
            Self::LucasLehmer => Some("2^p-1"),
            Self::Pepin => Some("2^2^k+1"),
            Self::Proth => Some("k*2^n+1 with k odd and below 2^n"),
            Self::Llr => Some("k*2^n-1 with k odd and below 2^n"),
            _ => None,
        }
    }

    pub(crate) fn needs_bases(self) -> bool {
        matches!(self, Self::Gcd | Self::Fermat | Self::SolovayStrassen | Self::MillerRabin)
    }

    pub(crate) fn draws_curves(self) -> bool {
        matches!(self, Self::Ecpp | Self::AdlemanHuang)
    }

    pub(crate) fn takes_bases(self) -> bool {
        self.needs_bases() || matches!(self, Self::Auto | Self::BailliePsw)
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    pub(crate) fn title(self) -> &'static str {
        self.names().1
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Evidence {
    BelowTwo,
    /// The method's own theorem proves the number prime.
    Proof,
    /// The factors of n - 1 and of n + 1 prove it together.
    CombinedProof,
    /// A proof, with a certificate in a file.
    Certified(Box<Certified>),
    /// The number passed a test, and the proof that was asked for could not be finished.
    Unproved(Box<Unproved>),
    /// Every base from 2 to n - 2 passed.
    EveryBase,
    /// No witness among this many bases, which may be none for a test that takes no bases.
    Passed {
        rounds: u64,
        random: bool,
    },
    Factor(BigUint),
    Witness(BigUint),
    /// Boxed, to keep the common findings small.
    FermatResidue(Box<FermatResidue>),
    /// The strong Lucas test fails with P = 1 and Q = (1 - D)/4.
    LucasWitness {
        discriminant: i64,
    },
    /// (P^2 - 4|n) = -1, and yet V(n+1) is not 2 in the Lucas sequence of P and Q = 1.
    LucasTerm {
        p: u64,
    },
    /// (x + b)^n differs from x^n + b modulo n and x^r - 1.
    PolynomialWitness {
        b: u64,
        r: u64,
        negated: bool,
    },
    /// The low 64 bits of the last term of a test for a special form.
    Residue(u64),
    NoUsableBase,
    /// The known factors of a neighbour make up only so much of its length.
    TooFewFactors {
        percent: u8,
        other_side_has_enough: bool,
    },
    BeyondMethod,
    Stopped(Stop),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Certified {
    pub proof: Evidence,
    pub path: String,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unproved {
    pub passed: Evidence,
    pub cause: String,
}

/// Why work ended before it was done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    TimedOut,
    Cancelled,
    /// The arithmetic failed its checks again and again.
    Unreliable,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::TimedOut => "timed out",
            Self::Cancelled => "cancelled",
            Self::Unreliable => "the arithmetic keeps failing its checks",
        })
    }
}

impl std::error::Error for Stop {}

impl From<Stop> for Evidence {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// Which power of the base a probable-prime test reports, as Prime95 numbers them. W = k b^n + c is a multiple of N.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ResidueType {
    /// N - 1.
    Fermat = 1,
    /// (N - 1)/2.
    Euler,
    /// k 2^n, for N = k 2^n + c.
    FermatVariant,
    /// k 2^(n-1), likewise.
    EulerVariant,
    /// W - 1, modulo W.
    Cofactor,
}

impl ResidueType {
    pub fn numbered(text: &str) -> Option<Self> {
        let all = [Self::Fermat, Self::Euler, Self::FermatVariant, Self::EulerVariant, Self::Cofactor];
        all.into_iter().find(|it| it.number().to_string() == text)
    }

    pub fn number(self) -> u8 {
        self as u8
    }
}

/// The power of `base` is not what it would be modulo a prime, and has these low 64 bits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FermatResidue {
    pub base: BigUint,
    pub residue: u64,
    pub residue_type: ResidueType,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    /// The method that decided.
    pub method: Method,
    pub evidence: Evidence,
}

impl Evidence {
    pub const PASSED: Self = Self::Passed { rounds: 0, random: false };

    pub fn fermat_residue(base: BigUint, residue: u64) -> Self {
        Self::FermatResidue(FermatResidue { base, residue, residue_type: ResidueType::Fermat }.into())
    }

    pub fn witness(&self) -> Option<&BigUint> {
        match self {
            Self::Witness(base) => Some(base),
            Self::FermatResidue(fermat) => Some(&fermat.base),
            _ => None,
        }
    }

    pub fn residue(&self) -> Option<u64> {
        match self {
            Self::Residue(low_bits) => Some(*low_bits),
            Self::FermatResidue(fermat) => Some(fermat.residue),
            _ => None,
        }
    }

    /// `None` unless it has a residue of `prp` that is not the usual one.
    pub fn special_residue_type(&self) -> Option<ResidueType> {
        let Self::FermatResidue(fermat) = self else { return None };
        Some(fermat.residue_type).filter(|&it| it != ResidueType::Fermat)
    }

    pub fn by(self, method: Method) -> Finding {
        Finding { method, evidence: self }
    }
}

impl Finding {
    /// The verdict, for work that cannot go on without one.
    pub fn verdict_unless_stopped(&self) -> Result<Verdict, Stop> {
        if let Evidence::Stopped(stop) = self.evidence { Err(stop) } else { Ok(self.verdict()) }
    }

    #[inline]
    pub fn verdict(&self) -> Verdict {
        use Evidence::*;
        match self.evidence {
            BelowTwo => Verdict::NotPrime,
            Proof | CombinedProof | Certified(_) | EveryBase => Verdict::Prime,
            Passed { .. } | Unproved(_) => Verdict::ProbablePrime,
            Factor(_) | Witness(_) | FermatResidue(_) | Residue(_) => Verdict::Composite,
            LucasWitness { .. } | LucasTerm { .. } | PolynomialWitness { .. } => Verdict::Composite,
            NoUsableBase | TooFewFactors { .. } | BeyondMethod | Stopped(_) => Verdict::Undecided,
        }
    }

    /// The e for which any one composite gets this far with probability at most 2^e.
    pub fn error_log2(&self) -> Option<i128> {
        let Evidence::Passed { rounds, random: true } = self.evidence else { return None };
        match self.method {
            Method::SolovayStrassen => Some(-i128::from(rounds)),
            Method::MillerRabin | Method::BailliePsw => Some(-2 * i128::from(rounds)),
            _ => None,
        }
    }
}
