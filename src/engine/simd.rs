//! The choice of instruction set, and hints about memory. All of the crate's `unsafe` is here.
//!
//! Both sets do the same IEEE operations in the same order, with no fused multiply-add, so they
//! give the same bits.

#![allow(unsafe_code)]

use crate::Float;
use crate::engine::quad::{PaddedVector, Quad};

/// Lane-wise operations. The default methods are the safe, portable path.
pub(crate) trait Isa: Copy {
    #[inline(always)]
    fn add<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        a.zip(b, |a, b| a + b)
    }

    #[inline(always)]
    fn sub<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        a.zip(b, |a, b| a - b)
    }

    #[inline(always)]
    fn mul<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        a.zip(b, |a, b| a * b)
    }

    #[inline(always)]
    fn div<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        a.zip(b, |a, b| a / b)
    }

    #[inline(always)]
    fn sqrt<F: Float>(self, a: Quad<F>) -> Quad<F> {
        a.zip(a, |a, _| a.sqrt())
    }

    #[inline(always)]
    fn min<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        a.zip(b, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    fn max<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
        a.zip(b, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    fn widen<F: Float>(self, a: Quad<F>) -> Quad<f64> {
        a.cast()
    }

    #[inline(always)]
    fn narrow<F: Float>(self, a: Quad<f64>) -> Quad<F> {
        a.cast()
    }

    /// `value` in the lanes where `a < b`, and zero in the others.
    #[inline(always)]
    fn where_less<F: Float>(self, a: Quad<F>, b: Quad<F>, value: Quad<F>) -> Quad<F> {
        let pick = |k: usize| if a.lanes[k] < b.lanes[k] { value.lanes[k] } else { F::ZERO };
        Quad::new([pick(0), pick(1), pick(2), pick(3)])
    }

    /// Bit `k` is set where `a < b` in lane `k`.
    #[inline(always)]
    fn less_bits<F: Float>(self, a: Quad<F>, b: Quad<F>) -> u32 {
        let bit = |k: usize| u32::from(a.lanes[k] < b.lanes[k]) << k;
        bit(0) | bit(1) | bit(2) | bit(3)
    }

    #[inline(always)]
    fn transpose<F: Float>(self, [a, b, c, d]: [&[F; 4]; 4]) -> [Quad<F>; 4] {
        let column = |k: usize| Quad::new([a[k], b[k], c[k], d[k]]);
        [column(0), column(1), column(2), column(3)]
    }
}

#[derive(Clone, Copy)]
struct Portable;

impl Isa for Portable {}

/// Work that is compiled once for each instruction set. `run` must be `#[inline(always)]`.
pub(crate) trait Job {
    type Output;
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// The instruction set that a world runs on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simd {
    #[cfg(target_arch = "x86_64")]
    avx2: Option<x86::Avx2>,
}

impl Simd {
    /// The best set that this processor has, or the portable one.
    pub fn new(_portable: bool) -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            avx2: x86::Avx2::detect().filter(|_| !_portable),
        }
    }

    #[inline(always)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.avx2 {
            // SAFETY: an `Avx2` exists only where the features were detected.
            return unsafe { x86::run(avx2, job) };
        }
        job.run(Portable)
    }

    /// Runs scalar code that the compiler may vectorise. The data are arguments of the compiled
    /// function, which tells the compiler that they do not alias and may be loaded early.
    #[inline]
    pub fn vectorize<A, B, T>(
        self,
        a: &A,
        b: &B,
        output: &mut T,
        work: impl FnOnce(&A, &B, &mut T),
    ) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2.is_some() {
            // SAFETY: an `Avx2` exists only where the features were detected.
            return unsafe { x86::vectorize(a, b, output, work) };
        }
        portable(a, b, output, work);
    }

    /// As [`vectorize`](Self::vectorize), for work that changes two things.
    #[inline]
    pub fn vectorize_both<A, B>(self, a: &mut A, b: &mut B, work: impl FnOnce(&mut A, &mut B)) {
        #[cfg(target_arch = "x86_64")]
        if self.avx2.is_some() {
            // SAFETY: an `Avx2` exists only where the features were detected.
            return unsafe { x86::change_both(a, b, work) };
        }
        work(a, b);
    }
}

#[inline(never)]
fn portable<A, B, T>(a: &A, b: &B, output: &mut T, work: impl FnOnce(&A, &B, &mut T)) {
    work(a, b, output);
}

#[inline]
pub(crate) fn as_padded<F: Float>(quads: &[Quad<F>]) -> &[PaddedVector<F>] {
    // SAFETY: `PaddedVector` is a transparent wrapper of `Quad`, and the borrow stays shared.
    unsafe { std::slice::from_raw_parts(quads.as_ptr().cast(), quads.len()) }
}

/// The places of the ones in `word`, ascending.
#[inline(always)]
pub(crate) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// Asks for the cache lines of `items[range]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], range: std::ops::Range<usize>) {
    for offset in (range.start * size_of::<T>()..range.end * size_of::<T>()).step_by(64) {
        prefetch_line::<false>(items.as_ptr().cast::<i8>().wrapping_add(offset));
    }
}

/// Asks for the line of `items[index]`, which need not exist, in the second-level cache.
#[inline(always)]
pub(crate) fn prefetch_far<T>(items: &[T], index: usize) {
    prefetch_line::<true>(items.as_ptr().wrapping_add(index).cast());
}

#[inline(always)]
fn prefetch_line<const FAR: bool>(_address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch neither reads nor faults at any address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        if FAR {
            _mm_prefetch::<_MM_HINT_T1>(_address);
        } else {
            _mm_prefetch::<_MM_HINT_T0>(_address);
        }
    }
}

/// An empty vector with room for `len` items, on huge pages where the system gives them on request.
/// They spare a large world most of its misses in the translation of addresses.
pub(crate) fn roomy<T>(len: usize) -> Vec<T> {
    let items = Vec::<T>::with_capacity(len);
    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    {
        use std::ffi::{c_int, c_void};
        unsafe extern "C" {
            fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
        }
        const HUGE_PAGE: usize = 2 << 20;
        const MADV_HUGEPAGE: c_int = 14;
        let start = items.as_ptr().cast::<c_void>().cast_mut();
        let first = start.addr().next_multiple_of(HUGE_PAGE);
        let bytes = (start.addr() + len * size_of::<T>()).saturating_sub(first);
        if bytes >= HUGE_PAGE {
            // SAFETY: the pages are the vector's own, and this advice changes none of their bytes.
            unsafe { madvise(start.with_addr(first), bytes - bytes % HUGE_PAGE, MADV_HUGEPAGE) };
        }
    }
    items
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute_copy;

    use super::{Float, Isa, Job, Quad};

    /// Proof that the processor has AVX2, BMI1 and POPCNT.
    #[derive(Clone, Copy, Debug)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Self> {
            let present = is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("popcnt");
            present.then_some(Self(()))
        }
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn run<J: Job>(isa: Avx2, job: J) -> J::Output {
        job.run(isa)
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn vectorize<A, B, T>(a: &A, b: &B, output: &mut T, work: impl FnOnce(&A, &B, &mut T)) {
        work(a, b, output);
    }

    #[target_feature(enable = "avx2,bmi1,popcnt")]
    pub fn change_both<A, B>(a: &mut A, b: &mut B, work: impl FnOnce(&mut A, &mut B)) {
        work(a, b);
    }

    /// Evaluates `$wide` on `__m256d` for `f64`, or `$narrow` on `__m128` for `f32`.
    macro_rules! by_precision {
        ($($quad:ident),+ => $wide:expr, $narrow:expr) => {
            // SAFETY: the caller holds an `Avx2`. `Float` is sealed, so `F` is `f64` if it has
            // eight bytes and `f32` if not, and `Quad<F>` has the size of the register it is
            // copied to or from. Every bit pattern is valid on both sides.
            unsafe {
                if size_of::<F>() == 8 {
                    $(let $quad: __m256d = transmute_copy(&$quad);)+
                    transmute_copy(&$wide)
                } else {
                    $(let $quad: __m128 = transmute_copy(&$quad);)+
                    transmute_copy(&$narrow)
                }
            }
        };
    }

    macro_rules! binary {
        ($($name:ident $wide:ident $narrow:ident),+) => {$(
            #[inline(always)]
            fn $name<F: Float>(self, a: Quad<F>, b: Quad<F>) -> Quad<F> {
                by_precision!(a, b => $wide(a, b), $narrow(a, b))
            }
        )+};
    }

    impl Isa for Avx2 {
        binary!(
            add _mm256_add_pd _mm_add_ps,
            sub _mm256_sub_pd _mm_sub_ps,
            mul _mm256_mul_pd _mm_mul_ps,
            div _mm256_div_pd _mm_div_ps,
            min _mm256_min_pd _mm_min_ps,
            max _mm256_max_pd _mm_max_ps
        );

        #[inline(always)]
        fn sqrt<F: Float>(self, a: Quad<F>) -> Quad<F> {
            by_precision!(a => _mm256_sqrt_pd(a), _mm_sqrt_ps(a))
        }

        #[inline(always)]
        fn widen<F: Float>(self, a: Quad<F>) -> Quad<f64> {
            by_precision!(a => a, _mm256_cvtps_pd(a))
        }

        #[inline(always)]
        fn narrow<F: Float>(self, a: Quad<f64>) -> Quad<F> {
            // SAFETY: as in `by_precision`.
            unsafe {
                let a: __m256d = transmute_copy(&a);
                if size_of::<F>() == 8 {
                    transmute_copy(&a)
                } else {
                    transmute_copy(&_mm256_cvtpd_ps(a))
                }
            }
        }

        #[inline(always)]
        fn where_less<F: Float>(self, a: Quad<F>, b: Quad<F>, value: Quad<F>) -> Quad<F> {
            by_precision!(a, b, value =>
                _mm256_and_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(a, b), value),
                _mm_and_ps(_mm_cmplt_ps(a, b), value))
        }

        #[inline(always)]
        fn less_bits<F: Float>(self, a: Quad<F>, b: Quad<F>) -> u32 {
            by_precision!(a, b =>
                _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(a, b)),
                _mm_movemask_ps(_mm_cmplt_ps(a, b)))
        }

        #[inline(always)]
        fn transpose<F: Float>(self, [a, b, c, d]: [&[F; 4]; 4]) -> [Quad<F>; 4] {
            // SAFETY: as in `by_precision`; each unaligned load stays within its four floats.
            unsafe {
                if size_of::<F>() == 8 {
                    // Loading halves spares the shuffles across them, which are slow on Zen.
                    let [a, b, c, d]: [*const f64; 4] = [
                        a.as_ptr().cast(),
                        b.as_ptr().cast(),
                        c.as_ptr().cast(),
                        d.as_ptr().cast(),
                    ];
                    let (ac_low, ac_high) =
                        (_mm256_loadu2_m128d(c, a), _mm256_loadu2_m128d(c.add(2), a.add(2)));
                    let (bd_low, bd_high) =
                        (_mm256_loadu2_m128d(d, b), _mm256_loadu2_m128d(d.add(2), b.add(2)));
                    transmute_copy(&[
                        _mm256_unpacklo_pd(ac_low, bd_low),
                        _mm256_unpackhi_pd(ac_low, bd_low),
                        _mm256_unpacklo_pd(ac_high, bd_high),
                        _mm256_unpackhi_pd(ac_high, bd_high),
                    ])
                } else {
                    let [a, b, c, d]: [__m128; 4] = transmute_copy(&[*a, *b, *c, *d]);
                    let (ab_low, ab_high) = (_mm_unpacklo_ps(a, b), _mm_unpackhi_ps(a, b));
                    let (cd_low, cd_high) = (_mm_unpacklo_ps(c, d), _mm_unpackhi_ps(c, d));
                    transmute_copy(&[
                        _mm_movelh_ps(ab_low, cd_low),
                        _mm_movehl_ps(cd_low, ab_low),
                        _mm_movelh_ps(ab_high, cd_high),
                        _mm_movehl_ps(cd_high, ab_high),
                    ])
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Everything<F: Float>([Quad<F>; 4]);

    impl<F: Float> Job for Everything<F> {
        type Output = String;

        #[inline(always)]
        fn run<I: Isa>(self, isa: I) -> String {
            let [a, b, c, _] = self.0;
            let lanes = [isa.add(a, b), isa.sub(a, b), isa.mul(a, b), isa.min(a, b), isa.max(a, b)];
            let masks = (isa.where_less(a, b, c), isa.less_bits(a, b));
            format!(
                "{lanes:?} {masks:?} {:?}",
                isa.transpose(self.0.each_ref().map(|row| &row.lanes))
            )
        }
    }

    fn both_sets_agree<F: Float>() {
        let values = [0.0, -0.0, 1.5, -2.25, 1e-30, 3e20, f64::INFINITY, f64::NAN, 0.1, 7.0, -0.3];
        for stride in 1..values.len() {
            for start in 0..values.len() {
                let value = |k: usize| F::of(values[(start + k * stride) % values.len()]);
                let rows = [0, 4, 8, 12].map(|row| Quad::new([0, 1, 2, 3].map(|k| value(row + k))));
                assert_eq!(
                    Simd::new(false).run(Everything(rows)),
                    Simd::new(true).run(Everything(rows))
                );
            }
        }
    }

    /// The system marks the mapping `hg` once it has been asked for huge pages.
    #[test]
    #[cfg(all(target_os = "linux", target_arch = "x86_64"))]
    fn a_roomy_vector_asks_for_huge_pages() {
        let items = roomy::<u8>(8 << 20);
        assert!(items.is_empty() && items.capacity() >= 8 << 20);
        let middle = items.as_ptr().addr() + (4 << 20);
        let holds_middle = |line: &str| {
            let (start, end) = line.split(' ').next()?.split_once('-')?;
            let [start, end] = [start, end].map(|address| usize::from_str_radix(address, 16).ok());
            Some((start?..end?).contains(&middle))
        };
        let maps = std::fs::read_to_string("/proc/self/smaps").unwrap();
        let mut mapping = maps.lines().skip_while(|line| holds_middle(line) != Some(true));
        let flags = mapping.find(|line| line.starts_with("VmFlags")).unwrap();
        let has_huge_pages = std::path::Path::new("/sys/kernel/mm/transparent_hugepage").exists();
        assert_eq!(flags.contains(" hg"), has_huge_pages, "{flags}");
    }

    struct Name;

    impl Job for Name {
        type Output = &'static str;

        fn run<I: Isa>(self, _: I) -> &'static str {
            std::any::type_name::<I>()
        }
    }

    /// Otherwise every comparison of the two sets would compare one with itself.
    #[test]
    fn each_set_is_the_one_asked_for() {
        assert!(Simd::new(true).run(Name).ends_with("Portable"));
        #[cfg(target_arch = "x86_64")]
        assert_eq!(Simd::new(false).run(Name).ends_with("Avx2"), is_x86_feature_detected!("avx2"));
    }

    #[test]
    fn each_operation_gives_what_its_name_says() {
        let rows = [[1.0, 6.0, -3.0, 4.0], [2.0, 5.0, -3.0, 8.0], [9.0, 8.0, 7.0, 6.0], [0.0; 4]];
        let lanes = [
            [3.0, 11.0, -6.0, 12.0],
            [-1.0, 1.0, 0.0, -4.0],
            [2.0, 30.0, 9.0, 32.0],
            [1.0, 5.0, -3.0, 4.0],
            [2.0, 6.0, -3.0, 8.0],
        ]
        .map(Quad::<f64>::new);
        let masks = (Quad::new([9.0f64, 0.0, 0.0, 6.0]), 0b1001);
        let columns = [0, 1, 2, 3].map(|lane| Quad::<f64>::new(rows.map(|row| row[lane])));
        for simd in [Simd::new(false), Simd::new(true)] {
            let found = simd.run(Everything(rows.map(Quad::new)));
            assert_eq!(found, format!("{lanes:?} {masks:?} {columns:?}"));
        }
    }

    #[test]
    fn intrinsics_match_the_safe_path() {
        both_sets_agree::<f32>();
        both_sets_agree::<f64>();
    }
}
