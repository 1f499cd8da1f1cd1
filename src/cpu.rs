//! What the processor offers beyond its baseline, chosen at run time.
#![allow(unsafe_code)]

use std::sync::OnceLock;

use crate::dna;

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The target's baseline. On aarch64 that includes popcount and vectors.
    Portable,
    #[cfg(target_arch = "x86_64")]
    Popcnt,
    #[cfg(target_arch = "x86_64")]
    Avx2,
}

impl Cpu {
    /// Every set that this processor has, the best one last.
    pub fn all() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let more = x86::levels();
        #[cfg(not(target_arch = "x86_64"))]
        let more = [];
        std::iter::once(Level::Portable)
            .chain(more)
            .map(Self)
            .collect()
    }

    /// The best set, or the baseline if the environment has `GRAPHSEED_PORTABLE`.
    pub fn best() -> Self {
        static BEST: OnceLock<Cpu> = OnceLock::new();
        *BEST.get_or_init(|| match Self::all().pop() {
            Some(best) if std::env::var_os("GRAPHSEED_PORTABLE").is_none() => best,
            _ => Self(Level::Portable),
        })
    }

    pub fn name(self) -> String {
        format!("{:?}", self.0).to_lowercase()
    }

    #[inline(always)]
    pub fn level(self) -> Level {
        self.0
    }

    /// Packs 32 letters into a word, and marks those that are not bases, first letter lowest.
    #[inline(always)]
    pub fn pack(self, letters: &[u8; 32]) -> (u64, u32) {
        #[cfg(target_arch = "x86_64")]
        if self.0 == Level::Avx2 {
            // SAFETY: a `Cpu` is only made for a level that was detected.
            return unsafe { x86::pack(letters) };
        }
        let (mut word, mut unknown) = (0, 0);
        for (i, &letter) in letters.iter().enumerate() {
            let code = dna::code(letter);
            word = word << 2 | u64::from(code.unwrap_or(0));
            unknown |= u32::from(code.is_none()) << i;
        }
        (word, unknown)
    }
}

/// Runs a closure, compiled for the set of a [`Cpu`] as far as it is inlined. So mark the hot
/// functions under it `#[inline(always)]`.
///
/// Each use defines its own function for each set, so a profile names a hot loop after the function
/// that holds it: `Steps::step::avx2`, say.
macro_rules! run {
    ($cpu:expr, || $job:expr $(,)?) => {{
        #[inline(never)]
        fn portable<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        #[cfg(target_arch = "x86_64")]
        #[inline(never)]
        #[target_feature(enable = "popcnt")]
        fn popcnt<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        #[cfg(target_arch = "x86_64")]
        #[inline(never)]
        #[target_feature(enable = "popcnt,avx2,bmi1,bmi2,lzcnt")]
        fn avx2<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        #[inline(always)]
        #[allow(unsafe_code)]
        fn choose<R>(cpu: $crate::cpu::Cpu, job: impl FnOnce() -> R) -> R {
            match cpu.level() {
                $crate::cpu::Level::Portable => portable(job),
                #[cfg(target_arch = "x86_64")]
                // SAFETY: a `Cpu` is only made for a level that was detected.
                $crate::cpu::Level::Popcnt => unsafe { popcnt(job) },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: as above.
                $crate::cpu::Level::Avx2 => unsafe { avx2(job) },
            }
        }
        choose(
            $cpu,
            #[inline(always)]
            || $job,
        )
    }};
}
pub(crate) use run;

/// The prefetches in a burst. One that misses the TLB holds up all work behind it, so they go out
/// together; but once the miss buffers are full, some are dropped.
pub const BURST: usize = 16;

/// Starts to load `items[i]` into the cache. An `i` past the end is harmless.
#[inline(always)]
pub fn prefetch<T>(items: &[T], i: u64) {
    let address = items.as_ptr().wrapping_add(i as usize);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of the baseline, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = address;
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::Level;

    #[inline(always)]
    pub fn levels() -> impl Iterator<Item = Level> {
        let popcnt = is_x86_feature_detected!("popcnt");
        let avx2 = popcnt
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt");
        let levels = [popcnt.then_some(Level::Popcnt), avx2.then_some(Level::Avx2)];
        levels.into_iter().flatten()
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn pack(letters: &[u8; 32]) -> (u64, u32) {
        // The low four bits tell a, c, g, t and u apart, and index these tables.
        let table = |entries: &[u8; 16]| _mm256_broadcastsi128_si256(bytemuck::cast(*entries));
        let bases = table(b"\0a\0ctu\0g\0\0\0\0\0\0\0\0");
        let codes = table(&[0, 0, 0, 1, 3, 3, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0]);
        let gather = table(&[12, 8, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);

        let lower = _mm256_or_si256(bytemuck::cast(*letters), _mm256_set1_epi8(0x20));
        let known = _mm256_cmpeq_epi8(_mm256_shuffle_epi8(bases, lower), lower);
        let codes = _mm256_and_si256(_mm256_shuffle_epi8(codes, lower), known);
        let pairs = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(0x0104));
        let fours = _mm256_madd_epi16(pairs, _mm256_set1_epi32(0x0001_0010));
        let halves = _mm256_shuffle_epi8(fours, gather);
        let first = _mm256_extract_epi32::<0>(halves) as u32;
        let second = _mm256_extract_epi32::<4>(halves) as u32;
        let word = u64::from(first) << 32 | u64::from(second);
        (word, !_mm256_movemask_epi8(known) as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_set_packs_every_byte_alike() {
        let mut rng = fastrand::Rng::with_seed(2);
        for byte in 0..=u8::MAX {
            let mut letters = [0; 32].map(|_| b"ACGTUacgtuN"[rng.usize(..11)]);
            letters[rng.usize(..32)] = byte;
            for cpu in Cpu::all() {
                let (word, unknown) = cpu.pack(&letters);
                for (i, &letter) in letters.iter().enumerate() {
                    let packed = (unknown >> i & 1 == 0).then(|| dna::base(&[word], i as u64));
                    assert_eq!(packed, dna::code(letter), "{cpu:?}");
                }
            }
        }
    }
}
