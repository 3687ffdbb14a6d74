//! PFGW's expressions respelled as ours, so that the `input` of a result means the same anywhere.
//! What PFGW and we would read differently is refused. Source: its `pfgwdoc.txt`, section C.

const NAMES: [(&str, &str); 6] = [
    ("F", "fib("),
    ("L", "lucas("),
    ("R", "repunit("),
    ("p", "prime("),
    ("U", "primU(1, -1, "),
    ("V", "primV(1, -1, "),
];

/// A variable such as `$a` passes as it is.
pub fn respelled(expression: &str) -> Result<String, String> {
    let mut ours = String::with_capacity(expression.len());
    // For the expression and each open bracket: whether an exponent is being read.
    let mut in_exponent = vec![false];
    let mut rest = expression;
    while let Some(first) = rest.chars().next() {
        let letters = rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        let is_exponent = in_exponent.last_mut().expect("the outermost level stays");
        let (taken, given) = match rest.as_bytes() {
            [b'$', _, ..] => (rest.ceil_char_boundary(2), None),
            [b'^', ..] if *is_exponent => {
                return Err("programs disagree on what a^b^c means; use brackets, as in (a^b)^c or a^(b^c)".into());
            }
            [b'!' | b'#', ..] if *is_exponent => {
                return Err("`!` or `#` after an exponent is ambiguous; use brackets, as in 2^(n!) or (2^n)!".into());
            }
            [b'!', b'!', ..] => {
                return Err("PFGW has no `!!`; write n!2 for a double factorial, or use brackets".into());
            }
            [b'!', b'2', after @ ..] if !matches!(after, [b'0'..=b'9' | b'$', ..]) => (2, Some("!!")),
            [b'0'..=b'9', b' ', b'0'..=b'9', ..] => return Err("an operator is missing between two numbers".into()),
            [b',', after @ ..] if !after.starts_with(b" ") => (1, Some(", ")),
            [b'.', ..] => (1, Some("*")),
            _ if letters > 0 => match function_at(rest, letters) {
                Some(name) => {
                    in_exponent.push(false);
                    ours.push_str(name);
                    rest = &rest[rest.find('(').expect("a function has its bracket") + 1..];
                    continue;
                }
                None => (letters, None),
            },
            _ => (first.len_utf8(), None),
        };
        match first {
            '^' => *is_exponent = true,
            '+' | '-' if ours.ends_with('^') => {}
            '+' | '-' | '*' | '.' | '/' | ',' => *is_exponent = false,
            '(' => in_exponent.push(false),
            ')' if in_exponent.len() > 1 => drop(in_exponent.pop()),
            _ => {}
        }
        ours.push_str(given.unwrap_or(&rest[..taken]));
        rest = &rest[taken..];
    }
    Ok(ours)
}

/// Our spelling, with its bracket, of a function of PFGW's whose name takes so many letters.
fn function_at(text: &str, letters: usize) -> Option<&'static str> {
    let arguments = text[letters..].trim_start().strip_prefix('(')?;
    let &(name, ours) = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text[..letters]))?;
    Some(if name == "R" && has_second_argument(arguments) { "R(" } else { ours })
}

fn has_second_argument(arguments: &str) -> bool {
    let mut depth = 0u32;
    // The bound keeps a text of nothing but brackets from taking quadratic time.
    for byte in arguments.bytes().take(1000) {
        match byte {
            b',' if depth == 0 => return true,
            b')' if depth == 0 => break,
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    false
}
