//! The inner loops, in a portable form and in vector forms that are chosen at run time.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;
#[cfg(test)]
mod tests;

/// One sum of a list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(16))]
pub(super) struct Entry {
    /// See [`super::window::Mark::filter`].
    pub filter: u64,
    /// Says which sum it is; the kernels ignore it.
    pub tag: u64,
}

/// Receives a pair of entries.
type Hit<'a> = &'a mut dyn FnMut(&Entry, &Entry);

#[derive(Clone, Copy, Debug)]
enum Form {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// A form of the loops that this processor can run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kernel(Form);

#[allow(unsafe_code)]
impl Kernel {
    /// Every form that this processor can run, the fastest last.
    fn available() -> Vec<Self> {
        #[allow(unused_mut)]
        let mut forms = vec![Self(Form::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
            forms.push(Self(Form::Avx2));
            if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vpopcntdq") {
                forms.push(Self(Form::Avx512));
            }
        }
        forms
    }

    /// The fastest form.
    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self(Form::Portable))
    }

    /// Calls `hit` once for each left and right entry whose filters differ in at most `limit` of
    /// 32 places, place `i` being the bits `i` and `32 + i`. That is the weight on 32 qubits, and
    /// no more than the weight on 64 bits.
    #[inline]
    pub fn close_pairs(self, left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
        // The right list fills the lanes, so it should be the one that wastes fewer.
        let steps = |one: &[Entry], lanes: &[Entry]| (one.len() + 4) * lanes.len().div_ceil(16);
        if steps(right, left) < steps(left, right) {
            self.dispatch(right, left, limit, &mut |right, left| hit(left, right));
        } else {
            self.dispatch(left, right, limit, hit);
        }
    }

    #[inline]
    fn dispatch(self, left: &[Entry], right: &[Entry], limit: u32, hit: Hit) {
        match self.0 {
            Form::Portable => portable::close_pairs(left, right, limit, hit),
            // SAFETY: only `available` makes this form, after detecting its features.
            #[cfg(target_arch = "x86_64")]
            Form::Avx2 => unsafe { avx2::close_pairs(left, right, limit, hit) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Form::Avx512 => unsafe { avx512::close_pairs(left, right, limit, hit) },
        }
    }

    /// Adds to each of `weights` the number of places where `x[i] ^ offset[0]` or
    /// `z[i] ^ offset[1]` is set, and returns the least of them.
    pub fn add_weights(self, [x, z]: [&[u64]; 2], offset: [u64; 2], weights: &mut [u32]) -> u32 {
        match self.0 {
            Form::Portable => portable::add_weights(x, z, offset, weights),
            // SAFETY: only `available` makes this form, after detecting its features.
            #[cfg(target_arch = "x86_64")]
            Form::Avx2 => unsafe { avx2::add_weights(x, z, offset, weights) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Form::Avx512 => unsafe { avx512::add_weights(x, z, offset, weights) },
        }
    }
}

/// Hints that `items[index]`, which need not exist, will be read soon.
#[inline]
#[allow(unsafe_code, unused_variables)]
pub(super) fn prefetch<T>(items: &[T], index: usize) {
    // SAFETY: every x86-64 processor has the instruction, and it faults on no address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
}

/// Calls `hit` for `one` with each of `others` whose bit is set in `lanes`.
#[cfg(target_arch = "x86_64")]
#[cold]
#[inline(never)]
fn report(one: &Entry, others: &[Entry], mut lanes: u64, hit: Hit) {
    while let Some(other) = others.get(lanes.trailing_zeros() as usize) {
        hit(one, other);
        lanes &= lanes - 1;
    }
}
