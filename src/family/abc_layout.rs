//! A family as the header and the rows of an ABC file.

use super::members::Family;
use super::notation::{self, Notation, placeholder};
use num_bigint::BigInt;
use num_traits::Signed;

#[derive(Clone)]
pub struct AbcLayout {
    /// In PFGW's spelling, with `$a` for the first column and so on.
    template: String,
    /// The variable of each column, and whether it is written with its sign. LLR wants them as they first appear.
    columns: Vec<(usize, bool)>,
}

impl AbcLayout {
    /// For a template whose variables are those of its family, in the order in which they first appear.
    pub fn of_template(template: String, variables: usize) -> Self {
        let columns = (0..variables).map(|variable| (variable, is_signed_in(&template, variable))).collect();
        Self { template, columns }
    }

    pub fn of_family(family: &Family, notations: &[Notation]) -> Self {
        let mut order: Vec<usize> = Vec::new();
        for variable in notations.iter().flat_map(Notation::variables) {
            if !order.contains(&variable) {
                order.push(variable);
            }
        }
        let mut names = vec![String::new(); order.len()];
        order.iter().enumerate().for_each(|(column, &variable)| names[variable] = placeholder(column));
        let mut template = family.forms.iter().map(|form| form.to_pfgw(&names)).collect::<Vec<_>>().join(" & ");
        for (column, &variable) in order.iter().enumerate() {
            let (values, name) = (&family.variables[variable], placeholder(column));
            if values.count() == 0 || !values.extremes(0..values.count())[0].is_negative() {
                continue;
            }
            // The values are put in as text. PRST takes `2^9-3`, and neither `2^9+-3` nor `2^9+(-3)`.
            let signed = notation::with_signed_terms(&template, |it| it == column);
            let is_always_a_term = template.len() - signed.len() == template.matches(&name).count();
            template = if is_always_a_term { signed } else { template.replace(&name, &format!("({name})")) };
        }
        let columns = order.iter().enumerate().map(|(column, &variable)| (variable, is_signed_in(&template, column)));
        Self { columns: columns.collect(), template }
    }

    /// The header line. It records the `--first` variable and the sieve depth in the syntax of PFGW and srsieve2.
    pub fn header(&self, first: Option<usize>, depth: u64) -> String {
        let column = self.columns.iter().position(|&(variable, _)| Some(variable) == first);
        let stop = column.map(|column| format!(" {{number_primes,{},1}}", placeholder(column)));
        let comment: String = stop.into_iter().chain((depth > 1).then(|| format!(" Sieved to {depth}"))).collect();
        format!("ABC {}{}{comment}\n", self.template, if comment.is_empty() { "" } else { " //" })
    }

    pub fn row(&self, values: &[BigInt]) -> String {
        let cell = |&(variable, is_signed): &(usize, bool)| match is_signed {
            true => format!("{:+}", values[variable]),
            false => values[variable].to_string(),
        };
        self.columns.iter().map(cell).collect::<Vec<_>>().join(" ") + "\n"
    }
}

/// Whether a column directly follows an operand.
pub fn is_signed_in(template: &str, column: usize) -> bool {
    template.match_indices(&placeholder(column)).any(|(at, _)| notation::ends_in_operand(&template[..at]))
}
