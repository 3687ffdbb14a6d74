//! The implementations of [`Ring`](crate::arith::rings::ring::Ring). `dispatch` chooses among them.
//!
//! Source: Montgomery (1985), Modular multiplication without trial division.

/// Repeats `$body` with each constant `$row` below `$count`, which is at most 9.
macro_rules! each_row {
    ($row:ident < $count:ident, $body:block) => {
        each_row!($row < $count, $body, 0 1 2 3 4 5 6 7 8)
    };
    ($row:ident < $count:ident, $body:block, $($index:literal)*) => {$(
        if $index < $count {
            let $row: usize = $index;
            $body
        }
    )*};
}

#[cfg(test)]
pub mod faulty;
pub mod fixed;
pub mod float;
#[cfg(any(target_arch = "x86_64", test))]
pub mod lanes;
pub mod ring;
pub mod rows;
pub mod transformed;
pub mod wide;
pub mod word;

#[cfg(test)]
mod tests;
