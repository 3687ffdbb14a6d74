//! Gaussian elimination modulo 2, for a small matrix.

/// Each column gives the rows in which it has a 1. Bit j of a column's word in the result says that it belongs to
/// vector j of the null space. At most 64 are found.
pub fn null_space(columns: impl ExactSizeIterator<Item = impl Iterator<Item = usize>>, row_count: usize) -> Vec<u64> {
    // A reduced column starts with a bit for each given column that it is the sum of, and then has its rows.
    let (mut membership, mut found) = (vec![0; columns.len()], 0);
    let history_words = columns.len().div_ceil(64);
    let length = history_words + row_count.div_ceil(64);
    let mut with_last_row: Vec<Vec<u64>> = vec![Vec::new(); row_count];
    for (index, rows) in columns.enumerate() {
        let mut column = vec![0u64; length];
        for bit in rows.map(|row| 64 * history_words + row).chain([index]) {
            column[bit / 64] ^= 1 << (bit % 64);
        }
        // The last rows are the sparsest, so eliminating them first takes the fewest sums.
        loop {
            while column.last() == Some(&0) {
                column.pop();
            }
            let last_bit = 64 * (column.len() - 1) + column[column.len() - 1].ilog2() as usize;
            let Some(row) = last_bit.checked_sub(64 * history_words) else {
                for (member, word) in membership.iter_mut().enumerate().take(index + 1) {
                    *word |= (column[member / 64] >> (member % 64) & 1) << found;
                }
                found += 1;
                break;
            };
            if with_last_row[row].is_empty() {
                with_last_row[row] = column;
                break;
            }
            column.iter_mut().zip(&with_last_row[row]).for_each(|(word, other)| *word ^= other);
        }
        if found == u64::BITS {
            break;
        }
    }
    membership
}
