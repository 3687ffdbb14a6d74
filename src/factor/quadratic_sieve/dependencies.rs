//! Step 6: finds sets of cycles in which every factor occurs an even number of times.
//!
//! Each cycle is a column of a matrix modulo 2, with a row for each factor. Such a set is a vector of its null space.

use super::{gauss, lanczos};
use crate::runtime::control::{Control, Stoppable};
use crate::tuning::MOST_DENSE_ROWS;

/// Finds up to 64 dependencies among columns that list their rows. Bit j of a column's word says that it belongs to
/// dependency j.
pub fn find(mut columns: Vec<Vec<u32>>, row_count: usize, control: &Control) -> Stoppable<Vec<u64>> {
    let mut membership = vec![0; columns.len()];
    let (kept, row_count) = remove_singletons(&mut columns, row_count);
    let found = if row_count <= MOST_DENSE_ROWS {
        gauss::null_space(columns.iter().map(|rows| rows.iter().map(|&row| row as usize)), row_count)
    } else {
        lanczos::null_space(&columns, row_count, control)?
    };
    for (column, dependencies) in kept.into_iter().zip(found) {
        membership[column] = dependencies;
    }
    Ok(membership)
}

/// A column that is alone in some row is in no dependency. This removes such columns, and then the empty rows. It
/// returns the former indices of the columns that are left, and the count of rows.
fn remove_singletons(columns: &mut Vec<Vec<u32>>, row_count: usize) -> (Vec<usize>, usize) {
    let mut weights = vec![0u32; row_count];
    columns.iter().flatten().for_each(|&row| weights[row as usize] += 1);
    let mut kept: Vec<usize> = (0..columns.len()).collect();
    let mut count_before = usize::MAX;
    while kept.len() < count_before {
        count_before = kept.len();
        kept.retain(|&column| {
            let is_singleton = columns[column].iter().any(|&row| weights[row as usize] == 1);
            if is_singleton {
                columns[column].iter().for_each(|&row| weights[row as usize] -= 1);
            }
            !is_singleton
        });
    }
    let mut rows_left = 0;
    let mut new_rows = Vec::with_capacity(row_count);
    for weight in weights {
        new_rows.push(rows_left);
        rows_left += u32::from(weight > 0);
    }
    *columns = kept.iter().map(|&column| std::mem::take(&mut columns[column])).collect();
    columns.iter_mut().flatten().for_each(|row| *row = new_rows[*row as usize]);
    (kept, rows_left as usize)
}
