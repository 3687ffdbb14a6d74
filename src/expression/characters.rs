//! The classes of characters in numbers and expressions.

/// Whether the character is a binary operator, or part of one.
pub fn is_operator(character: char) -> bool {
    matches!(plain(character), '+' | '-' | '*' | '/' | '^' | '<')
}

pub fn is_sign(character: char) -> bool {
    matches!(plain(character), '+' | '-')
}

/// White space, and the invisible marks that editors leave behind.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{1A}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}')
}

/// Invisible characters that let a web page break a long number over lines.
pub fn is_break_hint(character: char) -> bool {
    matches!(character, '\u{AD}' | '\u{200B}'..='\u{200D}' | '\u{2060}')
}

/// Between two digits, these always group and never separate.
pub fn always_groups(character: char) -> bool {
    matches!(character, '_' | '\'' | '’') || is_grouping_space(character)
}

/// The no-break and thin spaces.
pub fn is_grouping_space(character: char) -> bool {
    matches!(character, '\u{A0}' | '\u{2007}' | '\u{2009}' | '\u{202F}')
}

/// The keyboard's spelling of a typographic operator.
pub fn plain(character: char) -> char {
    match character {
        '−' | '–' | '－' => '-',
        '＋' => '+',
        '×' | '·' | '⋅' | '∙' | '∗' => '*',
        other => other,
    }
}
