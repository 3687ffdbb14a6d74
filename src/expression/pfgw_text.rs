//! An expression written as PFGW and LLR read it.

use super::functions::Function;
use super::sequences::Sequence;
use super::tree::{Expression, Operation};
use num_traits::Signed;

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Postfix,
    Atom,
}

impl Expression {
    /// With the text of each variable.
    pub fn to_pfgw(&self, variables: &[String]) -> String {
        self.written(variables).0
    }

    fn written(&self, variables: &[String]) -> (String, Binding) {
        let part = |part: &Self, needed: Binding| match part.written(variables) {
            (text, binding) if binding < needed => format!("({text})"),
            (text, _) => text,
        };
        let call = |name: &str, arguments: &[Self]| {
            let arguments: Vec<String> = arguments.iter().map(|argument| part(argument, Binding::Sum)).collect();
            (format!("{name}({})", arguments.join(",")), Binding::Atom)
        };
        match self {
            Self::Integer(value) => (value.to_string(), if value.is_negative() { Binding::Sum } else { Binding::Atom }),
            Self::Digits { .. } => (self.value().expect("its size has been checked").to_string(), Binding::Atom),
            Self::Variable(index) => (variables[*index].clone(), Binding::Atom),
            Self::Index(letter) => (letter.to_string(), Binding::Atom),
            Self::Negative(inner) => (format!("0-{}", part(inner, Binding::Product)), Binding::Sum),
            Self::Sum(terms) => {
                let rest = terms[1..].iter().map(|term| match term {
                    Self::Negative(inner) => format!("-{}", part(inner, Binding::Product)),
                    _ => format!("+{}", part(term, Binding::Product)),
                });
                (part(&terms[0], Binding::Sum) + &rest.collect::<String>(), Binding::Sum)
            }
            Self::Product(factors) => {
                let rest = factors[1..].iter().map(|(operation, factor)| {
                    format!(
                        "{}{}",
                        if *operation == Operation::Multiply { '*' } else { '/' },
                        part(factor, Binding::Power)
                    )
                });
                (part(&factors[0].1, Binding::Product) + &rest.collect::<String>(), Binding::Product)
            }
            Self::Power { base, exponent } => {
                (format!("{}^{}", part(base, Binding::Atom), part(exponent, Binding::Atom)), Binding::Power)
            }
            Self::Term { sequence, index } => {
                let operand = part(index, Binding::Atom);
                match sequence {
                    Sequence::Factorial { step: 1 } => (format!("{operand}!"), Binding::Postfix),
                    Sequence::Factorial { step } => (format!("{operand}!{step}"), Binding::Postfix),
                    Sequence::Primorial => (format!("{operand}#"), Binding::Postfix),
                    Sequence::Fibonacci => call("F", std::slice::from_ref(index)),
                    Sequence::Lucas => call("L", std::slice::from_ref(index)),
                    Sequence::Repunit => call("R", std::slice::from_ref(index)),
                    Sequence::Fermat => (format!("2^(2^{operand})+1"), Binding::Sum),
                    Sequence::Mersenne => (format!("2^{operand}-1"), Binding::Sum),
                }
            }
            Self::Call { function: Function::NthPrime, arguments } => call("p", arguments),
            // With three arguments, we read `U` and `V` as whole terms, not as primitive parts.
            Self::Call { function: Function::ShortU, arguments } if arguments.len() == 3 => call("lucasU", arguments),
            Self::Call { function: Function::ShortV, arguments } if arguments.len() == 3 => call("lucasV", arguments),
            Self::Call { function, arguments } => call(function.name(), arguments),
        }
    }
}
