//! The tokens of a value, with typeset characters read as they look.

use std::fmt;

use super::shown::Quoted;
use crate::support::error::Result;
use crate::support::refuse;

/// The lower-case ASCII character that `c` stands for, or else `c`.
pub(super) fn plain(c: char) -> char {
    match c {
        // Hyphens and dashes, the minus sign, and its small and wide forms.
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' | '\u{ff0d}' => '-',
        '·' | '×' | '∗' | '⋅' => '*',
        // The caret of a PDF.
        'ˆ' => '^',
        '𝑥' => 'x',
        '𝑦' => 'y',
        '𝑎' => 'a',
        '𝛼' => 'α',
        _ => c.to_ascii_lowercase(),
    }
}

/// What LaTeX has for spacing, for aligning, and for the size of a bracket.
const LAYOUT_COMMANDS: [&str; 7] = ["\\,", "\\;", "\\!", "\\ ", "&", "\\left", "\\right"];

/// What follows `token`, which is in lower case, if `text` starts with that.
fn after<'a>(text: &'a str, token: &str) -> Option<&'a str> {
    let mut rest = text.chars();
    token.chars().all(|c| rest.next().map(plain) == Some(c)).then_some(rest.as_str())
}

/// `text` from its first token on.
fn skip_blanks(mut text: &str) -> &str {
    // A web page's formulas hold zero-width spaces, word joiners and invisible multiplications.
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{2062}');
    loop {
        text = text.trim_start_matches(is_blank);
        match LAYOUT_COMMANDS.iter().find_map(|command| after(text, command)) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// The value of a superscript digit.
pub(super) fn raised_digit(c: char) -> Option<u64> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == c).map(|value| value as u64)
}

/// Where in a spec some text stands.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Key(&'static str),
    Equation,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => write!(f, "key '{key}'"),
            Self::Equation => f.write_str("the equation"),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    Plus,
    Minus,
}

/// What is left to read of one value. Blanks may stand between any two tokens.
#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub place: Place,
    pub rest: &'a str,
}

impl<'a> Reader<'a> {
    pub fn new(place: Place, text: &'a str) -> Self {
        Self { place, rest: skip_blanks(text) }
    }

    /// Goes on to `rest`, which is an end of what is left.
    pub fn skip_to(&mut self, rest: &'a str) {
        self.rest = skip_blanks(rest);
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next().map(plain)
    }

    pub fn is_at_digit(&self) -> bool {
        self.peek().is_some_and(|c| c.is_ascii_digit())
    }

    /// Takes `token`, which is in lower case, if it comes next.
    pub fn take(&mut self, token: &str) -> bool {
        let Some(rest) = after(self.rest, token) else { return false };
        self.skip_to(rest);
        true
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.take(token) { Ok(()) } else { self.expected(format_args!("'{token}'")) }
    }

    pub fn take_sign(&mut self) -> Option<Sign> {
        if self.take("-") { Some(Sign::Minus) } else { self.take("+").then_some(Sign::Plus) }
    }

    /// Powers must be looked for first, as `**` starts with `*`.
    pub fn take_times(&mut self) -> bool {
        self.take("*") || self.take("\\cdot") || self.take("\\times")
    }

    pub fn expected<T>(&self, what: impl fmt::Display) -> Result<T> {
        if self.rest.is_empty() {
            refuse!(Spec, "{}: expected {what}, but the value ends", self.place);
        }
        refuse!(Spec, "{}: expected {what}, found {}", self.place, Quoted(self.rest))
    }

    /// The result of checked arithmetic, unless it has overflowed.
    pub fn fitting<T>(&self, number: Option<T>) -> Result<T> {
        match number {
            Some(number) => Ok(number),
            None => {
                refuse!(Limit, "{}: a number is too large, past the limit of 2^64 - 1", self.place)
            }
        }
    }

    /// Whether a hexadecimal number comes next. `0x` starts one only before a digit, since `0x^2`
    /// is a term.
    pub fn is_at_hexadecimal(&self) -> bool {
        matches!(self.rest.as_bytes(), [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit())
    }

    pub fn integer(&mut self) -> Result<u64> {
        let is_hexadecimal = self.is_at_hexadecimal();
        let radix = if is_hexadecimal { 16 } else { 10 };
        let text = if is_hexadecimal { &self.rest["0x".len()..] } else { self.rest };
        let end = text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len());
        let (digits, rest) = text.split_at(end);
        if digits.is_empty() {
            return self.expected("a whole number");
        }
        self.skip_to(rest);
        self.fitting(u64::from_str_radix(digits, radix).ok())
    }

    /// Reads `^3`, `**3`, `^{3}`, `^(3)` or `³`, if one comes next.
    pub fn exponent(&mut self) -> Result<Option<u64>> {
        if !self.take("^") && !self.take("**") {
            return self.superscript();
        }
        for (open, close) in [("{", "}"), ("(", ")")] {
            if self.take(open) {
                let exponent = self.integer()?;
                self.expect(close)?;
                return Ok(Some(exponent));
            }
        }
        self.integer().map(Some)
    }

    fn superscript(&mut self) -> Result<Option<u64>> {
        let mut exponent = None;
        for digit in self.rest.chars().map_while(raised_digit) {
            let tens = exponent.unwrap_or(0u64).checked_mul(10);
            exponent = Some(self.fitting(tens.and_then(|tens| tens.checked_add(digit)))?);
        }
        self.skip_to(self.rest.trim_start_matches(|c| raised_digit(c).is_some()));
        Ok(exponent)
    }
}
