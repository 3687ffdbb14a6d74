//! The block Lanczos method, which finds the null space of a large sparse matrix B modulo 2.
//!
//! It works on blocks of 64 vectors, with a word for each coordinate. With A = B'B and a random block Y, it solves
//! A X = A Y by building blocks V that are orthogonal to each other under A. Then A (X - Y) is nearly 0, and a small
//! elimination gives combinations that B itself takes to 0. The names are those of the source.
//!
//! Source: Montgomery (1995), A block Lanczos algorithm for finding dependencies over GF(2).

use super::gauss;
use crate::arith::integer::random::Key;
use crate::runtime::control::{Control, Stoppable};
use std::array::from_fn;

/// A matrix of 64 by 64 bits, as its rows.
type Square = [u64; 64];

const ZERO: Square = [0; 64];

/// For each list of indices, the sum of those words of the block.
fn sparse_product(lists: &[Vec<u32>], block: &[u64]) -> Vec<u64> {
    lists.iter().map(|indices| indices.iter().fold(0, |sum, &index| sum ^ block[index as usize])).collect()
}

/// Adds `block` times `square` to `sum`, with a table for each byte of a word.
fn add_product(sum: &mut [u64], block: &[u64], square: &Square) {
    let mut tables = [[0; 256]; 8];
    for (table, rows) in tables.iter_mut().zip(square.chunks(8)) {
        for byte in 1..256usize {
            table[byte] = table[byte & (byte - 1)] ^ rows[byte.trailing_zeros() as usize];
        }
    }
    for (sum, word) in sum.iter_mut().zip(block) {
        *sum = tables.iter().zip(word.to_le_bytes()).fold(*sum, |sum, (table, byte)| sum ^ table[usize::from(byte)]);
    }
}

fn product(first: &Square, second: &Square) -> Square {
    let mut product = ZERO;
    add_product(&mut product, first, second);
    product
}

/// The transpose of the first block times the second.
fn inner_product(first: &[u64], second: &[u64]) -> Square {
    let mut tables = [[0; 256]; 8];
    for (word, &other) in first.iter().zip(second) {
        tables.iter_mut().zip(word.to_le_bytes()).for_each(|(table, byte)| table[usize::from(byte)] ^= other);
    }
    from_fn(|row| (0..256).filter(|byte| byte >> (row % 8) & 1 == 1).fold(0, |sum, byte| sum ^ tables[row / 8][byte]))
}

fn plus_identity(square: Square) -> Square {
    from_fn(|row| square[row] ^ 1 << row)
}

fn only_columns(square: Square, columns: u64) -> Square {
    square.map(|row| row & columns)
}

/// Chooses the columns S on which V'AV is invertible, and gives that inverse. It prefers the columns that were left out
/// the last time. `None` if one of those must be left out again, which happens at the end.
fn choose_columns(vav: &Square, chosen_before: u64) -> Option<(u64, Square)> {
    let was_chosen = |column: &usize| chosen_before >> column & 1 == 1;
    let order: Vec<usize> = (0..64).filter(|it| !was_chosen(it)).chain((0..64).filter(was_chosen)).collect();
    let mut rows: [[u64; 2]; 64] = from_fn(|row| [vav[row], 1 << row]);
    let mut chosen = 0;
    for (done, &column) in order.iter().enumerate() {
        let pivot_in =
            |half: usize| Some((half, *order[done..].iter().find(|&&row| rows[row][half] >> column & 1 == 1)?));
        let (half, pivot_row) = pivot_in(0).or_else(|| pivot_in(1))?;
        rows.swap(column, pivot_row);
        let pivot = rows[column];
        for row in rows.iter_mut().filter(|row| row[half] >> column & 1 == 1) {
            *row = [row[0] ^ pivot[0], row[1] ^ pivot[1]];
        }
        // That has cleared the pivot's own row too, which stays so if its column is left out.
        if half == 0 {
            rows[column] = pivot;
            chosen |= 1 << column;
        }
    }
    (chosen != 0 && chosen | chosen_before == u64::MAX).then(|| (chosen, rows.map(|row| row[1])))
}

/// What later iterations need of an earlier one.
struct Iteration {
    v: Vec<u64>,
    chosen: u64,
    inverse: Square,
    vav: Square,
    /// V'A^2 V on the chosen columns, plus V'AV.
    combined: Square,
}

/// The result is as that of [`gauss::null_space`]. With bad luck it has no vector, and another matrix must be tried.
pub fn null_space(columns: &[Vec<u32>], row_count: usize, control: &Control) -> Stoppable<Vec<u64>> {
    let mut rows = vec![Vec::new(); row_count];
    for (index, column) in (0..).zip(columns) {
        column.iter().for_each(|&row| rows[row as usize].push(index));
    }
    let times_a = |block: &[u64]| sparse_product(columns, &sparse_product(&rows, block));
    let mut random = Key::from_seed(columns.len() as u64).stream(0);
    let mut x_minus_y: Vec<u64> = columns.iter().map(|_| random.below(&u64::MAX)).collect();
    let first_v = times_a(&x_minus_y);
    let empty = || Iteration { v: vec![0; columns.len()], chosen: u64::MAX, inverse: ZERO, vav: ZERO, combined: ZERO };
    let (mut v, mut last, mut before_last) = (first_v.clone(), empty(), empty());
    control.begin("linear algebra", row_count as u64);
    // Each iteration adds about 63 dimensions.
    for _ in 0..row_count / 32 + 16 {
        let av = times_a(&v);
        let (vav, vaav) = (inner_product(&v, &av), inner_product(&av, &av));
        let Some((chosen, inverse)) = choose_columns(&vav, last.chosen) else { break };
        add_product(&mut x_minus_y, &v, &product(&inverse, &inner_product(&v, &first_v)));

        let combined = from_fn(|row| vaav[row] & chosen ^ vav[row]);
        let d = plus_identity(product(&inverse, &combined));
        let e = product(&last.inverse, &only_columns(vav, chosen));
        let f = product(&plus_identity(product(&last.vav, &last.inverse)), &only_columns(last.combined, chosen));
        let mut next: Vec<u64> = av.into_iter().map(|word| word & chosen).collect();
        add_product(&mut next, &v, &d);
        add_product(&mut next, &last.v, &e);
        add_product(&mut next, &before_last.v, &product(&before_last.inverse, &f));
        let present = Iteration { v: std::mem::replace(&mut v, next), chosen, inverse, vav, combined };
        before_last = std::mem::replace(&mut last, present);
        control.advance(chosen.count_ones().into())?;
    }
    Ok(null_combinations(&rows, [&x_minus_y, &v]))
}

/// The combinations of the vectors of both blocks that B takes to 0.
fn null_combinations(rows: &[Vec<u32>], blocks: [&[u64]; 2]) -> Vec<u64> {
    let images = &blocks.map(|block| sparse_product(rows, block));
    let image_of =
        |vector: usize| (0..rows.len()).filter(move |&row| images[vector / 64][row] >> (vector % 64) & 1 == 1);
    let combinations = gauss::null_space((0..128).map(image_of), rows.len());
    let mut null_vectors = vec![0; blocks[0].len()];
    for (block, square) in blocks.into_iter().zip(combinations.as_chunks().0) {
        add_product(&mut null_vectors, block, square);
    }
    null_vectors
}
