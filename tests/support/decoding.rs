//! Damages codewords, and checks what the decoder makes of them.

use std::iter::repeat_n;

use agcfft::{Code, ErrorKind};

use super::codes::{self, describe, to_bytes, to_symbols};
use super::{GARBAGE, Rng, assert_same, failure};

/// A word as it arrives.
#[derive(Clone, PartialEq)]
pub struct Received {
    pub symbols: Vec<u32>,
    pub erased: Vec<bool>,
}

/// The errors that `code` must correct beside `erasures` erasures.
pub fn radius(code: &Code, erasures: usize) -> usize {
    (code.distance_bound() as usize - 1).saturating_sub(erasures) / 2
}

impl Received {
    /// `word` with other symbols at `wrong`, and with anything at `erased`.
    pub fn new(
        code: &Code,
        word: &[u32],
        wrong: &[usize],
        erased: &[usize],
        rng: &mut Rng,
    ) -> Self {
        let q = code.field_order();
        let mut symbols = word.to_vec();
        for &at in wrong {
            symbols[at] = ((u64::from(word[at]) + 1 + rng.below(q - 1)) % q) as u32;
        }
        let mut flags = vec![false; word.len()];
        for &at in erased {
            symbols[at] = rng.below(1 << (8 * code.symbol_bytes())) as u32;
            flags[at] = true;
        }
        Self { symbols, erased: flags }
    }

    /// The same, at random positions.
    pub fn random(
        code: &Code,
        word: &[u32],
        errors: usize,
        erasures: usize,
        rng: &mut Rng,
    ) -> Self {
        let positions = rng.subset(word.len(), errors + erasures);
        Self::new(code, word, &positions[..errors], &positions[errors..], rng)
    }

    pub fn is_erased(&self, code: &Code, at: usize) -> bool {
        self.erased[at] || u64::from(self.symbols[at]) >= code.field_order()
    }

    pub fn erasures(&self, code: &Code) -> usize {
        (0..self.symbols.len()).filter(|&at| self.is_erased(code, at)).count()
    }

    /// The positions that are not erased and differ from `word`.
    pub fn differences(&self, code: &Code, word: &[u32]) -> Vec<usize> {
        let differs = |&at: &usize| self.symbols[at] != word[at] && !self.is_erased(code, at);
        (0..word.len()).filter(differs).collect()
    }
}

/// The codeword that `correct` finds. It checks all that must hold of any outcome: a refusal writes
/// nothing, a success is a codeword within the radius, and `decode` agrees.
pub fn correct(code: &Code, received: &Received, max_errors: Option<usize>) -> Option<Vec<u32>> {
    let erasures = received.erasures(code);
    let what = format!("{erasures} erasures, {}", describe(code));
    let before = to_bytes(code, &received.symbols);
    let mut bytes = before.clone();
    let flags = received.erased.contains(&true).then_some(&received.erased[..]);
    let corrected = code.correct(&mut bytes, flags, max_errors);
    let mut message = vec![GARBAGE; code.dimension() * code.symbol_bytes()];
    let decoded = code.decode(&before, Some(&received.erased), max_errors, &mut message);
    let Ok(wrong) = corrected else {
        assert_eq!(failure(corrected), Some(ErrorKind::Unrecoverable), "{what}");
        assert_eq!(failure(decoded), Some(ErrorKind::Unrecoverable), "{what}");
        let is_untouched = bytes == before && message.iter().all(|&byte| byte == GARBAGE);
        assert!(is_untouched, "a refusal wrote output: {what}");
        return None;
    };
    let word = to_symbols(code, &bytes);
    assert_same(&codes::encode(code, &to_symbols(code, &message)), &word, &what);
    assert_same(&wrong, &received.differences(code, &word), &what);
    assert_eq!(decoded, Ok(wrong.len()), "{what}");
    let allowed = radius(code, erasures).min(max_errors.unwrap_or(usize::MAX));
    assert!(wrong.len() <= allowed, "{} errors are past the radius: {what}", wrong.len());
    Some(word)
}

/// Checks that `received` comes back as `word` exactly if it is within the radius.
pub fn check(code: &Code, word: &[u32], received: &Received) {
    let errors = received.differences(code, word).len();
    let erasures = received.erasures(code);
    let what = format!("{errors} errors and {erasures} erasures, {}", describe(code));
    let found = correct(code, received, None);
    if 2 * errors + erasures < code.distance_bound() as usize {
        assert_same(&found.unwrap_or_else(|| panic!("refused: {what}")), word, &what);
    } else if errors > 0 {
        assert!(found.as_deref() != Some(word), "corrected past the radius: {what}");
    }
}

/// Checks a few errors, the radius and one past it, with erasures and without.
pub fn check_around_the_radius(code: &Code, word: &[u32], rng: &mut Rng) {
    let most = code.distance_bound() as usize - 1;
    for erasures in [0, rng.between(0, most), most] {
        let radius = radius(code, erasures);
        for errors in [radius.min(2), radius, radius + 1] {
            check(code, word, &Received::random(code, word, errors, erasures, rng));
        }
    }
}

/// Checks that each lane of a batch comes out as it does alone. The lanes must share their flags.
pub fn check_batch(code: &Code, lanes: &[Received], max_errors: Option<usize>) {
    let what = format!("{} lanes of {}", lanes.len(), describe(code));
    let picks = Vec::from_iter(0..lanes.len() as u32);
    let before = Vec::from_iter(lanes.iter().map(|lane| lane.symbols.clone()));
    let mut batch = codes::interleave(code, &before, &picks);
    let mut errors = vec![Some(usize::MAX); lanes.len()];
    let flags = Some(&lanes[0].erased[..]);
    let result = code.correct_batch(lanes.len(), &mut batch, flags, max_errors, &mut errors);

    let mut after = Vec::new();
    let mut counts = Vec::new();
    for equal in lanes.chunk_by(PartialEq::eq) {
        let lane = &equal[0];
        let found = correct(code, lane, max_errors);
        let count = found.as_ref().map(|word| lane.differences(code, word).len());
        counts.extend(repeat_n(count, equal.len()));
        after.extend(repeat_n(found.unwrap_or_else(|| lane.symbols.clone()), equal.len()));
    }
    assert_same(&errors, &counts, &what);
    assert_same(&batch, &codes::interleave(code, &after, &picks), &what);
    let expected = counts.contains(&None).then_some(ErrorKind::Unrecoverable);
    assert_eq!(failure(result), expected, "{what}");
}

/// A batch of `words` with shared erasures, and in each lane from no errors to one too many.
pub fn random_batch(code: &Code, words: &[Vec<u32>], lanes: usize, rng: &mut Rng) -> Vec<Received> {
    let most = code.distance_bound() as usize - 1;
    let erasures = if rng.one_in(2) { 0 } else { rng.between(0, most) };
    let mut positions = rng.subset(code.length(), code.length());
    let (erased, others) = positions.split_at_mut(erasures);
    let radius = radius(code, erasures);
    let mut batch = Vec::new();
    for lane in 0..lanes {
        rng.shuffle(others);
        let any = rng.between(0, radius);
        let errors = rng.pick(&[0, any, radius, radius + 1]);
        batch.push(Received::new(code, &words[lane % words.len()], &others[..errors], erased, rng));
    }
    batch
}
