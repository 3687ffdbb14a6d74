//! The wheel of 30: which number each bit of a byte stands for.

/// The residues modulo 30 that the bits of a byte stand for.
pub const WHEEL: [usize; 8] = [1, 7, 11, 13, 17, 19, 23, 29];

/// For each residue modulo 30, a byte with all bits set but its own.
pub const CLEARING_MASKS: [u8; 30] = {
    let (mut masks, mut bit) = ([0xFF; 30], 0);
    while bit < 8 {
        masks[WHEEL[bit]] = !(1 << bit);
        bit += 1;
    }
    masks
};
