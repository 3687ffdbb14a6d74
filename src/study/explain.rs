//! Puts the steps of a real run into words.

use super::abridged::short;
use super::explain_factored;
use super::guarantee;
use crate::arith::integer::euclid::gcd;
use crate::arith::integer::natural::{Natural, residue};
use crate::arith::modular::power::modular_power;
use crate::candidate::Candidate;
use crate::methods::Plan;
use crate::runtime::control::Control;
use crate::runtime::event::Event;
use crate::verdict::{Finding, Method, Verdict};
use num_bigint::BigUint;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// A long run of similar steps, such as rounds, shows only this many at its start and at its end.
const FIRST_SHOWN: u64 = 5;
const LAST_SHOWN: usize = 2;

const AKS_WITHOUT_POLYNOMIAL: &str = "\
No polynomial is needed: AKS starts by looking for small factors, and for so small an n that search is already a proof.
To see the polynomial test, try a larger prime: primality explain 1000000007 --method aks";

pub struct Explanation {
    pub steps: String,
    pub finding: Finding,
    pub guarantee: String,
}

impl Explanation {
    /// For a test that could show no step.
    pub fn of_nothing(finding: Finding) -> Self {
        Self { steps: String::new(), guarantee: guarantee::of_finding(&finding), finding }
    }
}

pub fn explain(plan: &Plan, n: &Candidate, control: &Control) -> Explanation {
    let log = Arc::new(Mutex::new(Log::default()));
    let observer = log.clone();
    let control = control.clone().with_observer(move |event| observer.lock().expect("no holder panics").add(event));
    let finding = plan.decide_one(n, &control);
    let mut log = std::mem::take(&mut *log.lock().expect("no holder panics"));
    log.end_run();
    let mut narrator = Narrator::new(n);
    let has_polynomial = log.entries.iter().any(|entry| matches!(entry, LogItem::Event(Event::AksCongruences { .. })));
    for entry in log.entries {
        match entry {
            LogItem::Event(event) => narrator.tell(event),
            LogItem::Gap(count) => narrator.say(format!("  ... {count} more ...")),
        }
    }
    if plan.method == Method::Aks && finding.verdict() == Verdict::Prime && !has_polynomial {
        narrator.say(AKS_WITHOUT_POLYNOMIAL);
    }
    Explanation { steps: narrator.text, guarantee: guarantee::of_finding(&finding), finding }
}

enum LogItem {
    Event(Event),
    Gap(u64),
}

/// Keeps the two ends of each run of like events, so that any run fits the memory.
#[derive(Default)]
struct Log {
    entries: Vec<LogItem>,
    kind: Option<std::mem::Discriminant<Event>>,
    /// The items of this run so far. An item is an event, or a chain of them for one base.
    items: u64,
    recent: VecDeque<Vec<Event>>,
}

impl Log {
    fn add(&mut self, event: Event) {
        let goes_on = event.continues_round();
        if !goes_on && self.kind.replace(std::mem::discriminant(&event)) != self.kind {
            self.end_run();
        }
        self.items += u64::from(!goes_on);
        if self.items <= FIRST_SHOWN {
            return self.entries.push(LogItem::Event(event));
        } else if !goes_on {
            self.recent.drain(..(self.recent.len() + 1).saturating_sub(LAST_SHOWN));
            self.recent.push_back(Vec::new());
        }
        self.recent.back_mut().expect("an item has begun").push(event);
    }

    fn end_run(&mut self) {
        let hidden = std::mem::take(&mut self.items).saturating_sub(FIRST_SHOWN + self.recent.len() as u64);
        self.entries.extend((hidden > 0).then_some(LogItem::Gap(hidden)));
        self.entries.extend(self.recent.drain(..).flatten().map(LogItem::Event));
    }
}

struct Narrator<'a> {
    n: &'a BigUint,
    text: String,
    /// The base of the current round, and its Jacobi symbol.
    base: BigUint,
    symbol: i32,
    /// In the Lucas test, the last D that was tried.
    discriminant: i64,
    /// The index and value of the last link in a chain.
    previous: Option<(u64, BigUint)>,
    /// In the Lucas test, r and Q^(d * 2^(r-1)).
    q_power: Option<(u64, BigUint)>,
    /// Whether n - 1 has been written as 2^s * d.
    has_split: bool,
}

impl<'a> Narrator<'a> {
    fn new(n: &'a BigUint) -> Self {
        Self {
            n,
            text: String::new(),
            base: BigUint::ZERO,
            symbol: 0,
            discriminant: 0,
            previous: None,
            q_power: None,
            has_split: false,
        }
    }

    fn say(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn value(&self, value: &BigUint) -> String {
        format!("{}{}", short(value), if value + 1u32 == *self.n { " = -1" } else { "" })
    }

    fn power(&self, base: &BigUint, exponent: &BigUint) -> BigUint {
        modular_power(base, exponent, self.n, &Control::default()).expect("there is no deadline")
    }

    /// Marks any gap in a chain, and returns the link just before this one.
    fn link(&mut self, index: u64, value: &BigUint) -> Option<BigUint> {
        let (last, before) = self.previous.replace((index, value.clone())).filter(|&(last, _)| last < index)?;
        if last + 1 < index {
            self.say(format!("    ... {} more ...", index - last - 1));
        }
        (last + 1 == index).then_some(before)
    }

    fn tell(&mut self, event: Event) {
        let outcome = |passes: bool| if passes { "passes" } else { "a witness" };
        let line = match event {
            Event::Division { limit, factor: None } => match self.n.to_word().map(u64::isqrt) {
                Some(root) if root <= limit => format!("Small factors: none up to sqrt(n), which is about {root}"),
                _ => format!("Small factors: none up to {limit}"),
            },
            Event::Division { factor: Some(factor), .. } => format!("Small factors: {factor} divides n"),
            Event::Sieve { from, to } => {
                format!("Sieve: from {from} to {to}, cross off the multiples of each prime up to {}", to.isqrt())
            }
            Event::Stage(Method::BailliePsw) => {
                "Baillie-PSW: the Miller-Rabin (strong probable prime) test to base 2, then the strong Lucas test"
                    .into()
            }
            Event::Stage(Method::Ecpp) => {
                "ECPP: each step uses an elliptic curve modulo N with s * r points to prove that N is prime if r is \
                 prime"
                    .into()
            }
            Event::Stage(method) => format!("Extra rounds of {}", method.title()),
            Event::ExactBases { below } => {
                format!("Below {below}, Miller-Rabin tests to the prime bases up to 41 are a proof")
            }
            Event::MillerBound { last_base } => {
                format!(
                    "If the generalised Riemann hypothesis holds, every composite has a Miller-Rabin witness up to 2 \
                     ln(n)^2 = {last_base}"
                )
            }
            Event::Gcd { base, common } => format!("  gcd({}, n) = {}", short(&base), short(&common)),
            Event::Base(base) => return self.base = base,
            Event::FermatPower(power) => {
                format!(
                    "  base a = {}: a^(n-1) mod n = {}: {}",
                    short(&self.base),
                    short(&power),
                    outcome(power == BigUint::ONE)
                )
            }
            Event::JacobiSymbol(symbol) => return self.symbol = symbol,
            Event::EulerPower(power) => {
                let symbol = self.symbol;
                let passes = symbol != 0 && power == residue(&symbol.into(), self.n);
                format!(
                    "  base a = {}: a^((n-1)/2) mod n = {}, Jacobi symbol {symbol}: {}",
                    short(&self.base),
                    self.value(&power),
                    outcome(passes)
                )
            }
            Event::Strong { r, power } => return self.strong(r, &power),
            Event::Discriminant { candidate, symbol } => {
                self.discriminant = candidate;
                format!("  Jacobi symbol ({candidate}|n) = {symbol}")
            }
            Event::LucasPair(pair) => return self.lucas_pair(pair),
            Event::LucasDoubled { r, w } => return self.lucas_doubled(r, &w),
            Event::PerfectPower { root: None } => "n is not a perfect power".into(),
            Event::PerfectPower { root: Some(root) } => format!("n is a power of {}", short(&root)),
            Event::AksModulus { r, because } => format!("r = {r}: {because}"),
            Event::AksCongruences { r, first, last, negated } => {
                let sign = if negated { '-' } else { '+' };
                format!("Is (x {sign} b)^n = x^n {sign} b modulo n and x^{r} - 1, for b = {first} to {last}?")
            }
            Event::AksCongruence { b, holds } => format!("  b = {b}: {}", if holds { "yes" } else { "no" }),
            Event::Form { method, k, twos, seed } => form(method, &short(&k), twos, seed),
            Event::Term { index, value } => {
                self.link(index, &value);
                format!("    u({index}) mod n = {}", self.value(&value))
            }
            Event::Neighbour { side, powers, share } => explain_factored::neighbour(side, &powers, share),
            Event::Seed { side, seed, holds } => explain_factored::seed(side, seed, holds),
            Event::OrderFactor { side, prime, exponent, depth } => {
                explain_factored::order_factor(side, &prime, exponent, depth)
            }
            Event::FactoredParts { minus, plus, cube_root, has_three_tenths, factor } => {
                explain_factored::conclusion(&minus, &plus, cube_root, has_three_tenths, factor.as_ref())
            }
            Event::Jacobian { tried, f, y, order } => jacobian(tried, &f, y, order),
            Event::Curve { n, discriminant, s, r } => {
                format!("  N = {}: D = {discriminant}, s = {}, r = {}", short(&n), short(&s), short(&r))
            }
        };
        self.say(line);
    }

    fn strong(&mut self, r: u64, power: &BigUint) {
        let s = self.n.twos_in_predecessor();
        if !self.has_split {
            self.has_split = true;
            self.say(format!(
                "n - 1 = 2^{s} * d, with d = {}\nIf n is prime, then a^d mod n is 1, or one of a^d, a^(2d), a^(4d) \
                 and so on is -1 mod n",
                short(&(self.n >> s))
            ));
        }
        if r == 0 {
            self.say(format!("  base a = {}:", short(&self.base)));
        }
        let (before, is_one) = (self.link(r, power), *power == BigUint::ONE);
        let remark = match before.filter(|before| is_one && *before != BigUint::ONE) {
            _ if power + 1u32 == *self.n || (is_one && r == 0) => ": passes".into(),
            Some(root) => {
                format!(
                    ": a witness, and gcd({} - 1, n) = {} is a factor",
                    short(&root),
                    short(&gcd(&(&root - 1u32), self.n))
                )
            }
            None if r + 1 == s => ": a witness".into(),
            None => String::new(),
        };
        self.say(format!("    a^{} mod n = {}{remark}", times_power_of_two(r), self.value(power)));
    }

    /// The test keeps only W; U and V follow by the identities in `methods::lucas`.
    fn lucas_pair(&mut self, [w, next_w]: [BigUint; 2]) {
        let (n, discriminant) = (self.n, self.discriminant);
        let s = self.n.trailing_ones();
        let q = (1 - discriminant) / 4;
        let (d, q_residue) = ((n + 1u32) >> s, residue(&q.into(), n));
        let scale = self.power(&q_residue, &((&d + 1u32) >> 1));
        let over_discriminant = residue(&discriminant.into(), n).modinv(n).expect("its Jacobi symbol is not 0");
        let u = (n + &next_w - &w) * &scale % n * over_discriminant % n;
        let v = (next_w + w) * scale % n;
        self.say(format!("D = {discriminant}, P = 1, Q = {q}. U and V are the Lucas sequences of P and Q"));
        self.say(format!(
            "n + 1 = 2^{s} * d, with d = {}\nIf n is prime, then one of U(d), V(d), V(2d), V(4d) and so on is 0 mod n",
            short(&d)
        ));
        self.say(format!("    U(d) mod n = {}{}", short(&u), if u == BigUint::ZERO { ": passes" } else { "" }));
        (self.previous, self.q_power) = (None, Some((1, self.power(&q_residue, &d))));
        if u != BigUint::ZERO {
            self.lucas_v(0, &v);
        }
    }

    fn lucas_doubled(&mut self, r: u64, w: &BigUint) {
        let (last, q_power) = self.q_power.take().expect("the pair comes first");
        let q_power = self.power(&q_power, &(BigUint::ONE << (r - last)));
        self.lucas_v(r, &(w * &q_power % self.n));
        self.q_power = Some((r, q_power));
    }

    fn lucas_v(&mut self, r: u64, v: &BigUint) {
        self.link(r, v);
        let remark = match r + 1 == self.n.trailing_ones() {
            _ if *v == BigUint::ZERO => ": passes",
            true => ": fails",
            false => "",
        };
        self.say(format!("    V({}) mod n = {}{remark}", times_power_of_two(r).trim_matches(['(', ')']), short(v)));
    }
}

fn times_power_of_two(r: u64) -> String {
    match r {
        0 => "d".into(),
        1..=6 => format!("({}d)", 1 << r),
        _ => format!("(2^{r} d)"),
    }
}

fn form(method: Method, k: &str, twos: u64, seed: u64) -> String {
    let title = method.title();
    let multiple = if k == "1" { String::new() } else { format!("{k} * ") };
    match method {
        Method::Pepin | Method::Proth => format!(
            "{title}: n = {multiple}2^{twos} + 1, and the Jacobi symbol ({seed}|n) is -1\n  \
             u(0) = {seed}^{k}, u(i+1) = u(i)^2, and n is prime if and only if u({}) is -1 mod n",
            twos - 1
        ),
        _ => format!(
            "{title}: n = {multiple}2^{twos} - 1, and P = {seed} has (P-2|n) = 1 and (P+2|n) = -1\n  \
             u(0) is term {k} of the Lucas sequence V of P and Q = 1\n  \
             u(i+1) = u(i)^2 - 2, and n is prime if and only if u({}) is 0 mod n",
            twos - 2
        ),
    }
}

fn jacobian(tried: u64, f: &[u64], y: u64, order: u64) -> String {
    format!(
        "Random curve number {tried}: y^2 = x^5 + {}*x^4 + {}*x^3 + {}*x^2 + {}*x + {}\n  \
         Its Jacobian has the order q = {order}, which is proved prime, and is above (n^(1/4)+1)^4\n  \
         The divisor D of the point (0, {y}) has q D = 0, so each prime factor of n is above sqrt(n)",
        f[4], f[3], f[2], f[1], f[0]
    )
}
