//! What can be wrong with a key or group.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    TooSmall,
    PNotPrime,
    PNotSafe,
    QNotPrime,
    QNotDivisor,
    QTooSmall,
    WrongCofactor,
    WrongGeneratorOrder,
    BadPublicValue,
    BadPrivateValue,
    EvenModulus,
    PrimeModulus,
    PerfectPower,
    SmallFactor,
    ClosePrimes,
    SharedPrime,
    BadPublicExponent,
    FactorNotPrime,
    EqualPrimes,
    UnbalancedPrimes,
    WrongProduct,
    WrongPrivateExponent,
    SmallPrivateExponent,
    WrongCrtValue,
    FieldNotPrime,
    OrderNotPrime,
    UnreducedCoefficient,
    SingularCurve,
    GeneratorOffCurve,
    AnomalousCurve,
    SmallEmbeddingDegree,
    LargePublicExponent,
    SmallCrtExponent,
    Roca,
    PatternedModulus,
    NonrandomPrimes,
    SmoothPrime,
    KnownPrivateValue,
    SpecialPrime,
    NonstandardGenerator,
    LowOrderPoint,
    WrongKeyLength,
    UnsoundSigner,
    MalformedKey,
    UntestedModulus,
}

impl Fault {
    /// This fault, unless the condition holds.
    pub fn unless(self, holds: bool) -> impl Iterator<Item = Self> {
        (!holds).then_some(self).into_iter()
    }

    /// Its code, which scripts rely on, and its words.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::TooSmall => ("too_small", "it is too small"),
            Self::PNotPrime => ("p_not_prime", "p is not prime"),
            Self::PNotSafe => ("p_not_safe", "p is not a safe prime, and no subgroup order q is given"),
            Self::QNotPrime => ("q_not_prime", "q is not prime"),
            Self::QNotDivisor => ("q_not_divisor", "q does not divide p-1"),
            Self::QTooSmall => ("q_too_small", "q is too small"),
            Self::WrongCofactor => ("wrong_cofactor", "the cofactor does not fit the order"),
            Self::WrongGeneratorOrder => ("wrong_generator_order", "the generator does not have the right order"),
            Self::BadPublicValue => ("bad_public_value", "the public value is trivial or outside the subgroup"),
            Self::BadPrivateValue => {
                ("bad_private_value", "the private value is out of range, or does not give the public one")
            }
            Self::EvenModulus => ("even_modulus", "the modulus is even"),
            Self::PrimeModulus => ("prime_modulus", "the modulus is prime"),
            Self::PerfectPower => ("perfect_power", "the modulus is a perfect power"),
            Self::SmallFactor => ("small_factor", "the modulus has a small factor"),
            Self::ClosePrimes => ("close_primes", "the primes are so close that the modulus can be factored"),
            Self::SharedPrime => ("shared_prime", "the modulus shares a prime with another key"),
            Self::BadPublicExponent => ("bad_public_exponent", "the public exponent is even or out of range"),
            Self::FactorNotPrime => ("factor_not_prime", "one of the primes is not prime"),
            Self::EqualPrimes => ("equal_primes", "two of the primes are equal"),
            Self::UnbalancedPrimes => ("unbalanced_primes", "one of the primes is too short for this modulus"),
            Self::WrongProduct => ("wrong_product", "the modulus is not the product of the primes"),
            Self::WrongPrivateExponent => {
                ("wrong_private_exponent", "the private exponent does not undo the public one")
            }
            Self::SmallPrivateExponent => ("small_private_exponent", "the private exponent is too small"),
            Self::WrongCrtValue => ("wrong_crt_value", "a value for the Chinese remainder theorem is wrong"),
            Self::FieldNotPrime => ("field_not_prime", "the size of the field is not a prime above 3"),
            Self::OrderNotPrime => ("order_not_prime", "the order is not prime"),
            Self::UnreducedCoefficient => ("unreduced_coefficient", "a coefficient of the curve is not below p"),
            Self::SingularCurve => ("singular_curve", "the curve is singular"),
            Self::GeneratorOffCurve => ("generator_off_curve", "the generator is not on the curve"),
            Self::AnomalousCurve => {
                ("anomalous_curve", "the order equals the size of the field, which makes logarithms easy")
            }
            Self::SmallEmbeddingDegree => {
                ("small_embedding_degree", "a pairing takes logarithms to a small extension field")
            }
            Self::LargePublicExponent => (
                "large_public_exponent",
                "the public exponent has more than 256 bits, as it does when the private exponent is small",
            ),
            Self::SmallCrtExponent => ("small_crt_exponent", "the private exponent is too small modulo p-1 or q-1"),
            Self::Roca => ("roca", "the modulus has the ROCA fingerprint (CVE-2017-15361), so it can be factored"),
            Self::PatternedModulus => ("patterned_modulus", "the bits of the modulus are far from random"),
            Self::NonrandomPrimes => ("nonrandom_primes", "the primes have a pattern, or are related to each other"),
            Self::SmoothPrime => ("smooth_prime", "p-1 or p+1 has only small factors, so the modulus can be factored"),
            Self::KnownPrivateValue => ("known_private_value", "the private value is easy to guess"),
            Self::SpecialPrime => ("special_prime", "p has a form that suits the special number field sieve"),
            Self::NonstandardGenerator => {
                ("nonstandard_generator", "a standard curve has another generator (CVE-2020-0601)")
            }
            Self::LowOrderPoint => ("low_order_point", "the public point has a low order"),
            Self::WrongKeyLength => {
                ("wrong_key_length", "the key does not have the length that its algorithm requires")
            }
            Self::UnsoundSigner => ("unsound_signer", "the key of the CA that signed this certificate is not sound"),
            Self::MalformedKey => {
                ("malformed_key", "the key has trailing bytes or a negative integer, so OpenSSH refuses it")
            }
            Self::UntestedModulus => {
                ("untested_modulus", "the line is flagged as composite or untested, so OpenSSH refuses it")
            }
        }
    }
}
