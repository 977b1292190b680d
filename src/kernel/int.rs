//! ℤ: an `i64` until it overflows, then as large as the digit limit allows.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::sync::LazyLock;

use triomphe::Arc;

use dashu_int::ops::{Abs, BitTest, DivRem};
use dashu_int::{IBig, Sign};

use super::choice;
use super::limits::DIGITS;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Repr);

/// `Big` never holds a value that fits `Small`, so derived equality is right.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(Arc<IBig>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManyDigits;

#[derive(Clone, Copy)]
pub enum InPlace {
    Add,
    Remainder,
}

/// A sum of such numbers is far from the limit.
const SHORT_WORDS: usize = 1000;
/// The length in bits of the first number with too many digits.
const LIMIT_BITS: usize = (DIGITS as f64 * std::f64::consts::LOG2_10) as usize + 1;
static FIRST_TOO_LARGE: LazyLock<IBig> = LazyLock::new(|| IBig::from(10).pow(DIGITS));

impl Int {
    pub const ZERO: Int = Int(Repr::Small(0));
    pub const ONE: Int = Int(Repr::Small(1));

    /// Reads decimal digits. Any other text is `None`, and so are too many digits.
    pub fn from_digits(digits: &str) -> Option<Int> {
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        if !is_number || digits.trim_start_matches('0').len() > DIGITS {
            return None;
        }
        match digits.parse::<i64>() {
            Ok(small) => Some(small.into()),
            Err(_) => digits.parse().ok().map(Int::normal),
        }
    }

    pub fn small(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n) => Some(n),
            Repr::Big(_) => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.small() == Some(0)
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(n) => *n < 0,
            Repr::Big(n) => n.sign() == Sign::Negative,
        }
    }

    /// Machine words on the heap: 0 for a small number.
    pub fn words(&self) -> usize {
        match &self.0 {
            Repr::Small(_) => 0,
            Repr::Big(n) => n.as_sign_words().1.len(),
        }
    }

    /// sign(n) · ln(1 + |n|), roughly, which is finite for every number.
    pub fn magnitude(&self) -> f64 {
        let size = match self.small() {
            Some(n) => (n as f64).abs().ln_1p(),
            None => self.bits() as f64 * std::f64::consts::LN_2,
        };
        if self.is_negative() { -size } else { size }
    }

    pub fn neg(&self) -> Int {
        match self.small().and_then(i64::checked_neg) {
            Some(n) => n.into(),
            None => Int::normal(-self.big().as_ref()),
        }
    }

    #[inline]
    pub fn add(&self, other: &Int) -> Result<Int, TooManyDigits> {
        self.either(other, i64::checked_add, |a, b| Int::limited(a + b))
    }

    #[inline]
    pub fn sub(&self, other: &Int) -> Result<Int, TooManyDigits> {
        self.either(other, i64::checked_sub, |a, b| Int::limited(a - b))
    }

    #[inline]
    pub fn mul(&self, other: &Int) -> Result<Int, TooManyDigits> {
        self.either(other, i64::checked_mul, |a, b| {
            if self.bits() + other.bits() > LIMIT_BITS + 1 {
                return Err(TooManyDigits);
            }
            Int::limited(a * b)
        })
    }

    /// Works on a big number in place, if nothing else holds it. Returns whether it has.
    #[inline]
    pub fn update(&mut self, other: &Int, operation: InPlace) -> bool {
        let Repr::Big(own) = &mut self.0 else { return false };
        let Some(own) = Arc::get_mut(own) else { return false };
        let is_short = own.as_sign_words().1.len().max(other.words()) < SHORT_WORDS;
        match operation {
            InPlace::Add if is_short => *own += other.big().as_ref(),
            // All divisions agree on these.
            InPlace::Remainder if own.sign() == Sign::Positive && !other.is_zero() && !other.is_negative() => {
                *own %= other.big().as_ref()
            }
            InPlace::Add | InPlace::Remainder => return false,
        }
        if let Ok(small) = i64::try_from(&*own) {
            *self = small.into();
        }
        true
    }

    /// Quotient and remainder, or `None` for a zero divisor.
    pub fn div_rem(&self, divisor: &Int, division: Division) -> Option<(Int, Int)> {
        if divisor.is_zero() {
            return None;
        }
        if let (Some(a), Some(b)) = (self.small(), divisor.small())
            && let Some((quotient, remainder)) = division.of_small(a, b)
        {
            return Some((quotient.into(), remainder.into()));
        }
        let b = divisor.big();
        let (quotient, remainder) = self.big().as_ref().div_rem(b.as_ref());
        let sign = |n: &IBig| {
            if n.is_zero() {
                0
            } else if n.sign() == Sign::Negative {
                -1
            } else {
                1
            }
        };
        Some(match division.correction(sign(&remainder), sign(&b)) {
            0 => (Int::normal(quotient), Int::normal(remainder)),
            shift => (Int::normal(quotient + shift), Int::normal(remainder - shift * b.as_ref())),
        })
    }

    /// `self` to the power of an exponent that is not negative.
    pub fn pow(&self, exponent: &Int) -> Result<Int, TooManyDigits> {
        match self.small() {
            _ if exponent.is_zero() => return Ok(Int::ONE),
            Some(0 | 1) => return Ok(self.clone()),
            Some(-1) => return Ok(if exponent.big().bit(0) { self.clone() } else { Int::ONE }),
            _ => {}
        }
        let exponent = exponent.small().and_then(|n| usize::try_from(n).ok());
        match exponent {
            Some(n) if (self.bits() - 1).saturating_mul(n) <= LIMIT_BITS => Int::limited(self.big().pow(n)),
            _ => Err(TooManyDigits),
        }
    }

    #[inline]
    fn either(
        &self,
        other: &Int,
        small: impl Fn(i64, i64) -> Option<i64>,
        big: impl Fn(&IBig, &IBig) -> Result<Int, TooManyDigits>,
    ) -> Result<Int, TooManyDigits> {
        if let (Repr::Small(a), Repr::Small(b)) = (&self.0, &other.0)
            && let Some(n) = small(*a, *b)
        {
            return Ok(n.into());
        }
        big(&self.big(), &other.big())
    }

    fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(n) => n.unsigned_abs().bit_len(),
            Repr::Big(n) => {
                let words = n.as_sign_words().1;
                let unused = words.last().map_or(0, |top| top.leading_zeros());
                size_of_val(words) * 8 - unused as usize
            }
        }
    }

    fn big(&self) -> Cow<'_, IBig> {
        match &self.0 {
            Repr::Small(n) => Cow::Owned(IBig::from(*n)),
            Repr::Big(n) => Cow::Borrowed(n),
        }
    }

    fn normal(n: IBig) -> Int {
        i64::try_from(&n).map_or_else(|_| Int(Repr::Big(Arc::new(n))), Int::from)
    }

    fn limited(n: IBig) -> Result<Int, TooManyDigits> {
        let n = Int::normal(n);
        match n.bits().cmp(&LIMIT_BITS) {
            Ordering::Less => Ok(n),
            Ordering::Equal if n.big().into_owned().abs() < *FIRST_TOO_LARGE => Ok(n),
            _ => Err(TooManyDigits),
        }
    }
}

choice!(Division { Euclid = "euclid", Floor = "floor", Trunc = "trunc" });

impl Division {
    /// Quotient and remainder of two small numbers; `None` for a zero divisor or an overflow.
    #[inline]
    pub fn of_small(self, a: i64, b: i64) -> Option<(i64, i64)> {
        let (quotient, remainder) = (a.checked_div(b)?, a.checked_rem(b)?);
        let shift = self.correction(remainder.signum(), b.signum());
        Some((quotient + shift, remainder.wrapping_sub(shift.wrapping_mul(b))))
    }

    /// What to add to the truncated quotient, given the signs of its remainder and of the divisor.
    #[inline]
    fn correction(self, remainder: i64, divisor: i64) -> i64 {
        match self {
            Division::Euclid if remainder < 0 => -divisor,
            Division::Floor if remainder == -divisor => -1,
            Division::Euclid | Division::Floor | Division::Trunc => 0,
        }
    }
}

impl From<i64> for Int {
    fn from(n: i64) -> Int {
        Int(Repr::Small(n))
    }
}

/// Kept apart, so that the usual comparison is small enough to inline into an array's search.
#[cold]
fn compare_big(a: &Int, b: &Int) -> Ordering {
    a.big().cmp(&b.big())
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a), Repr::Small(b)) => a.cmp(b),
            _ => compare_big(self, other),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Repr::Small(n) => n.fmt(f),
            Repr::Big(n) => n.fmt(f),
        }
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int(n: i128) -> Int {
        let size = Int::from_digits(&n.unsigned_abs().to_string()).unwrap();
        if n < 0 { size.neg() } else { size }
    }

    #[test]
    fn arithmetic_agrees_with_i128_around_the_i64_boundary() {
        let edge = i128::from(i64::MAX);
        let values = [0, 1, 2, 7, edge - 1, edge, edge + 1, edge + 2].into_iter().flat_map(|n| [n, -n]);
        for a in values.clone() {
            assert_eq!(int(a).neg(), int(-a));
            for b in values.clone() {
                assert_eq!(int(a).add(&int(b)), Ok(int(a + b)));
                assert_eq!(int(a).sub(&int(b)), Ok(int(a - b)));
                assert_eq!(int(a).mul(&int(b)), Ok(int(a * b)));
                assert_eq!(int(a).cmp(&int(b)), a.cmp(&b));
                for (operation, due) in [(InPlace::Add, Some(a + b)), (InPlace::Remainder, a.checked_rem_euclid(b))] {
                    let mut n = int(a);
                    let expected = if n.update(&int(b), operation) { due } else { Some(a) };
                    assert_eq!(Some(n), expected.map(int));
                }
                if b == 0 {
                    continue;
                }
                let floor = if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) };
                for (division, q) in
                    [(Division::Euclid, a.div_euclid(b)), (Division::Floor, floor), (Division::Trunc, a / b)]
                {
                    assert_eq!(int(a).div_rem(&int(b), division), Some((int(q), int(a - q * b))), "{a} {b} {division}");
                }
            }
        }
    }

    #[test]
    fn the_digit_limit_is_exact() {
        let widest_power = int(10).pow(&int(999_999)).unwrap();
        let nines = widest_power.sub(&Int::ONE).unwrap().mul(&int(10)).unwrap().add(&int(9)).unwrap();
        assert_eq!(nines.add(&Int::ONE), Err(TooManyDigits));
        assert_eq!(nines.neg().sub(&Int::ONE), Err(TooManyDigits));
        assert_eq!(int(9).pow(&int(387_420_489)), Err(TooManyDigits));
        assert_eq!(int(-1).pow(&nines), Ok(int(-1)));
    }
}
