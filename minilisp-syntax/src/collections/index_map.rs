//! Maps keyed by indices and addresses. No program chooses those, so a multiplication will do
//! for a hash, and it is several times faster than the default.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

pub type IndexedMap<K, V> = HashMap<K, V, BuildHasherDefault<IndexHasher>>;
pub type IndexedSet<K> = HashSet<K, BuildHasherDefault<IndexHasher>>;

#[derive(Default)]
pub struct IndexHasher(u64);

impl Hasher for IndexHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u32(&mut self, value: u32) {
        self.write_u64(value.into());
    }

    fn write_usize(&mut self, value: usize) {
        self.write_u64(value as u64);
    }

    fn write_u64(&mut self, value: u64) {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        self.0 = (self.0 ^ value).wrapping_mul(GOLDEN_RATIO).rotate_left(29);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
