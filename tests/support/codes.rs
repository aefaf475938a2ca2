//! Calls on a [`Code`], in symbols rather than bytes.

use agcfft::{Code, Error, ErrorKind, Options, Params};

use super::{GARBAGE, Rng, assert_same, failure};

pub fn build(params: &Params, options: Options) -> Code {
    Code::with_options(params, options).unwrap_or_else(|error| panic!("{params}: {error}"))
}

pub fn from_spec(spec: &str) -> Code {
    Code::from_spec(spec).unwrap_or_else(|error| panic!("{spec}: {error}"))
}

pub fn describe(code: &Code) -> String {
    format!("'{}' on {} with {} threads", code.spec(), code.kernel(), code.threads())
}

/// The coordinates of the points, row after row.
pub fn points(code: &Code) -> Vec<u32> {
    let mut rows = vec![u32::MAX; code.length() * code.variables()];
    code.points(&mut rows).unwrap();
    rows
}

/// The exponents of the basis functions, row after row.
pub fn exponents(code: &Code) -> Vec<u32> {
    let mut rows = vec![u32::MAX; code.dimension() * code.variables()];
    code.exponents(&mut rows).unwrap();
    rows
}

pub fn to_bytes(code: &Code, symbols: &[u32]) -> Vec<u8> {
    match code.symbol_bytes() {
        1 => symbols.iter().map(|&symbol| symbol as u8).collect(),
        2 => symbols.iter().flat_map(|&symbol| (symbol as u16).to_ne_bytes()).collect(),
        _ => symbols.iter().flat_map(|symbol| symbol.to_ne_bytes()).collect(),
    }
}

pub fn to_symbols(code: &Code, bytes: &[u8]) -> Vec<u32> {
    let symbol = |bytes: &[u8]| match *bytes {
        [byte] => byte.into(),
        [first, second] => u16::from_ne_bytes([first, second]).into(),
        _ => u32::from_ne_bytes(bytes.try_into().unwrap()),
    };
    bytes.chunks(code.symbol_bytes()).map(symbol).collect()
}

pub fn encode(code: &Code, message: &[u32]) -> Vec<u32> {
    let mut word = vec![GARBAGE; code.length() * code.symbol_bytes()];
    let result = code.encode(&to_bytes(code, message), &mut word);
    result.unwrap_or_else(|error| panic!("encode {}: {error}", describe(code)));
    to_symbols(code, &word)
}

/// Also checks that a refusal leaves the output as it was.
pub fn unencode(code: &Code, word: &[u32]) -> Result<Vec<u32>, Error> {
    let mut message = vec![GARBAGE; code.dimension() * code.symbol_bytes()];
    let result = code.unencode(&to_bytes(code, word), &mut message);
    let untouched = || message.iter().all(|&byte| byte == GARBAGE);
    assert!(result.is_ok() || untouched(), "a refusal wrote output: {}", describe(code));
    result.map(|()| to_symbols(code, &message))
}

/// Checks that `word` unencodes to `message`.
pub fn check_unencode(code: &Code, word: &[u32], message: &[u32]) {
    let what = format!("unencode {}", describe(code));
    let got = unencode(code, word).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_same(&got, message, &what);
}

/// Checks both directions on a single word.
pub fn check_word(code: &Code, message: &[u32], word: &[u32]) {
    assert_same(&encode(code, message), word, &format!("encode {}", describe(code)));
    check_unencode(code, word, message);
}

/// A batch whose lane j holds `words[picks[j]]`.
pub fn interleave(code: &Code, words: &[Vec<u32>], picks: &[u32]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(words[0].len() * picks.len() * code.symbol_bytes());
    let row = |i: usize| Vec::from_iter(picks.iter().map(|&pick| words[pick as usize][i]));
    for i in 0..words[0].len() {
        bytes.append(&mut to_bytes(code, &row(i)));
    }
    bytes
}

/// Checks both directions on a batch drawn from known messages and their words.
pub fn check_batch(
    code: &Code,
    messages: &[Vec<u32>],
    words: &[Vec<u32>],
    lanes: usize,
    rng: &mut Rng,
) {
    let picks = rng.symbols(words.len() as u64, lanes);
    let messages = interleave(code, messages, &picks);
    let words = interleave(code, words, &picks);
    type Call = fn(&Code, usize, &[u8], &mut [u8]) -> Result<(), Error>;
    let calls: [(_, Call, _, _); 2] = [
        ("encode", Code::encode_batch, &messages, &words),
        ("unencode", Code::unencode_batch, &words, &messages),
    ];
    for (name, call, input, expected) in calls {
        let what = format!("{name} {lanes} lanes of {}", describe(code));
        let mut output = vec![GARBAGE; expected.len()];
        call(code, lanes, input, &mut output).unwrap_or_else(|error| panic!("{what}: {error}"));
        assert_same(&output, expected, &what);
    }
}

/// Checks that `bad` is refused, alone and in one lane of a batch whose others hold `good`.
pub fn check_bad_word(
    code: &Code,
    good: &[u32],
    bad: &[u32],
    kind: ErrorKind,
    lanes: usize,
    rng: &mut Rng,
) {
    assert_eq!(failure(unencode(code, bad)), Some(kind), "{}", describe(code));
    let mut picks = vec![0; lanes];
    let any_lane = rng.between(0, lanes - 1);
    let lane = rng.pick(&[any_lane, lanes - 1]);
    picks[lane] = 1;
    let batch = interleave(code, &[good.to_vec(), bad.to_vec()], &picks);
    let mut output = vec![GARBAGE; lanes * code.dimension() * code.symbol_bytes()];
    let what = format!("lane {lane} of {lanes}, {}", describe(code));
    assert_eq!(failure(code.unencode_batch(lanes, &batch, &mut output)), Some(kind), "{what}");
    let untouched = output.iter().all(|&byte| byte == GARBAGE);
    assert!(untouched || kind == ErrorKind::NotACodeword, "a refusal wrote output: {what}");
}

/// Checks that a symbol of q or more is refused in either direction, if one fits a symbol's bytes.
pub fn check_bad_symbol(code: &Code, message: &[u32], word: &[u32], lanes: usize, rng: &mut Rng) {
    let q = code.field_order();
    let largest = (1 << (8 * code.symbol_bytes())) - 1;
    if q > largest {
        return;
    }
    let spoilt = |symbols: &[u32], rng: &mut Rng| {
        let mut symbols = symbols.to_vec();
        let at = rng.between(0, symbols.len() - 1);
        symbols[at] = rng.pick(&[q, largest]) as u32;
        symbols
    };
    check_bad_word(code, word, &spoilt(word, rng), ErrorKind::Symbol, lanes, rng);
    let messages = [spoilt(message, rng), message.to_vec()];
    for lanes in [1, lanes] {
        let mut picks = vec![1; lanes];
        picks[rng.between(0, lanes - 1)] = 0;
        let mut output = vec![GARBAGE; lanes * word.len() * code.symbol_bytes()];
        let result = code.encode_batch(lanes, &interleave(code, &messages, &picks), &mut output);
        assert_eq!(failure(result), Some(ErrorKind::Symbol), "{lanes} lanes, {}", describe(code));
        assert!(output.iter().all(|&byte| byte == GARBAGE), "{}", describe(code));
    }
}
