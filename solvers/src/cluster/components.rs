//! Which checks are connected, as columns are added one by one.

/// Disjoint sets of checks, each with its number of entries.
pub(super) struct Components {
    parents: Vec<u32>,
    entries: Vec<usize>,
}

impl Components {
    pub fn new(checks: usize) -> Self {
        Self {
            parents: Vec::from_iter(0..checks as u32),
            entries: vec![0; checks],
        }
    }

    pub fn leader(&mut self, mut check: u32) -> usize {
        while self.parents[check as usize] != check {
            let grandparent = self.parents[self.parents[check as usize] as usize];
            self.parents[check as usize] = grandparent;
            check = grandparent;
        }
        check as usize
    }

    /// Adds a column that is in these checks.
    pub fn join(&mut self, checks: &[u32]) {
        for &check in checks {
            let (first, other) = (self.leader(checks[0]), self.leader(check));
            let merged = std::mem::take(&mut self.entries[other]);
            self.parents[other] = first as u32;
            self.entries[first] += merged + 1;
        }
    }

    pub fn entries_around(&mut self, check: u32) -> usize {
        let leader = self.leader(check);
        self.entries[leader]
    }
}
