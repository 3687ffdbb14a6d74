//! The flags that choose a method and its bases.

use super::method_names::{self, MethodParser};
use super::offered_factors;
use super::values::{self, name_of};
use crate::methods::aks::Variant;
use crate::methods::{Bases, DEFAULT_ROUNDS, Plan, ProofFolder};
use crate::runtime::stored;
use crate::runtime::text::path_name;
use crate::verdict::{Method, ResidueType};
use anyhow::{Context, Result, bail};
use num_bigint::BigUint;
use std::path::PathBuf;

#[derive(Clone, Copy)]
enum Rounds {
    Count(u64),
    All,
}

fn rounds(text: &str) -> Result<Rounds, String> {
    if text == "all" { Ok(Rounds::All) } else { values::positive(text).map(Rounds::Count) }
}

fn residue_type(text: &str) -> Result<ResidueType, &'static str> {
    ResidueType::numbered(text).ok_or("expected 1, 2, 3, 4 or 5")
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct MethodFlags {
    /// The test: auto, trial, sieve, fermat, ss, mr, bpsw, aks and more
    #[arg(
        short,
        long,
        value_name = "NAME",
        value_parser = MethodParser,
        default_value = "auto",
        hide_possible_values = true,
        long_help = method_names::long_help()
    )]
    method: Method,
    /// How many random bases fermat, ss or mr tries [default: 64]
    ///
    /// The method gcd takes this flag too. With auto and bpsw, it adds Miller-Rabin rounds, of which there are none by
    /// default. The value `all` tries every base, so a pass proves the number prime.
    #[arg(short, long, value_name = "K", value_parser = rounds)]
    rounds: Option<Rounds>,
    /// Try these bases instead, such as 2,3,5
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::natural, conflicts_with = "rounds")]
    bases: Vec<BigUint>,
    /// Seed the random generator, so that runs are repeatable
    #[arg(long, value_name = "S", value_parser = values::word, hide_short_help = true)]
    seed: Option<u64>,
    /// Read known factors of N-1 or N+1 from this file, for the methods n-1 and n+1. Each factor is checked
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    pub factors: Option<PathBuf>,
    /// Which of Prime95's residue types the method prp reports [default: 1]
    #[arg(long, value_name = "1..5", value_parser = residue_type, hide_short_help = true)]
    residue_type: Option<ResidueType>,
    /// Write a PRP proof of each long test to this folder. `primality verify --power` checks such proofs
    #[arg(long, value_name = "FOLDER", hide_short_help = true)]
    proofs: Option<PathBuf>,
    /// Which version of the AKS test to run [default: bernstein]
    #[arg(long, value_enum, value_name = "VARIANT", hide_short_help = true)]
    aks_variant: Option<Variant>,
}

impl MethodFlags {
    pub fn plan(&self) -> Result<Plan> {
        let method = self.method;
        let needs_bases = method.needs_bases();
        let takes_bases = method.takes_bases();
        let is_power = matches!(method, Method::Auto | Method::Prp | Method::Fermat | Method::Proth | Method::Pepin);
        let unusable = [
            ("--residue-type", self.residue_type.is_some() && method != Method::Prp),
            ("--proofs", self.proofs.is_some() && !is_power),
            ("--rounds", self.rounds.is_some() && !takes_bases),
            ("--bases", !self.bases.is_empty() && !takes_bases && method != Method::Prp),
            ("--seed", self.seed.is_some() && !takes_bases && !method.draws_curves()),
            ("--factors", self.factors.is_some() && !matches!(method, Method::NMinusOne | Method::NPlusOne)),
            ("--aks-variant", self.aks_variant.is_some() && method != Method::Aks),
        ];
        if let Some((flag, _)) = unusable.into_iter().find(|&(_, unusable)| unusable) {
            bail!("--method {} cannot use {flag}", method.name());
        }
        let bases = match self.rounds.or(needs_bases.then_some(Rounds::Count(DEFAULT_ROUNDS))) {
            _ if !self.bases.is_empty() => Bases::Given(self.bases.clone()),
            Some(Rounds::Count(count)) => Bases::Random { count, key: values::key(self.seed)? },
            Some(Rounds::All) => Bases::All,
            None => Bases::None,
        };
        let plan = Plan::of(method);
        let curve_key = if method.draws_curves() { values::key(self.seed)? } else { plan.curve_key };
        let factors = offered_factors::read(self.factors.as_deref())?;
        let aks_variant = self.aks_variant.unwrap_or(plan.aks_variant);
        let (residue_type, proofs) = (self.residue_type, self.proofs.clone().map(|path| ProofFolder::new(path).into()));
        Ok(Plan { bases, curve_key, factors, aks_variant, residue_type, proofs, ..plan })
    }

    /// Creates the `--proofs` folder and checks that it is writable, before a test that may take a month.
    pub fn make_folder_for_proofs(&self) -> Result<()> {
        let Some(folder) = &self.proofs else { return Ok(()) };
        std::fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", path_name(folder)))?;
        stored::check_replaceable(&folder.join(format!("{}.proof", std::process::id())))
    }

    /// Each flag with its value, unless it is at its default. Checkpoints store these.
    pub fn settings(&self) -> [(&'static str, Option<String>); 8] {
        let bases: Vec<String> = self.bases.iter().map(BigUint::to_string).collect();
        let rounds =
            self.rounds.map(|rounds| if let Rounds::Count(count) = rounds { count.to_string() } else { "all".into() });
        [
            ("method", (self.method != Method::Auto).then(|| self.method.name().into())),
            ("rounds", rounds),
            ("bases", (!bases.is_empty()).then(|| bases.join(","))),
            ("seed", self.seed.map(|seed| seed.to_string())),
            ("factors", self.factors.as_deref().map(path_name)),
            ("aks-variant", self.aks_variant.as_ref().map(name_of)),
            ("residue-type", self.residue_type.map(|it| it.number().to_string())),
            ("proofs", self.proofs.as_ref().map(|_| "on".into())),
        ]
    }
}
